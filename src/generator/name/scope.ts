import { shortHash } from '../../support/hash';

/** Something that wants a name. */
export interface NameRequest<Owner> {
  owner: Owner;
  /** The same in every run, and for nothing else in the scope. */
  id: string;
  /** From the best to the last resort, which gets a number if even that is taken. */
  choices: string[];
  /** Of two that want one name, the lower gets it. */
  rank: number;
}

/**
 * The names that the last run gave. An operation or schema that is added since cannot take one of
 * them, whatever its rank.
 */
export class NameLock {
  readonly #earlier = new Map<string, string>();
  readonly #lines: string[] = [];

  constructor(text = '') {
    for (const [, name, key] of text.matchAll(/^(\S+) (\w+)\r?$/gm)) this.#earlier.set(key!, name!);
  }

  get(id: string): string | undefined {
    return this.#earlier.get(shortHash(id));
  }

  set(id: string, name: string): void {
    this.#lines.push(`${name} ${shortHash(id)}\n`);
  }

  toString(): string {
    return this.#lines.sort().join('');
  }
}

/** Gives each a name of its own. The order in which they come makes no difference. */
export function share<Owner>(
  requests: NameRequest<Owner>[],
  reserved: ReadonlySet<string>,
  lock?: NameLock,
): Map<Owner, string> {
  const names = new Map<Owner, string>();
  const taken = new Set<string>();
  const isFree = (name: string): boolean => !taken.has(name) && !reserved.has(name);
  const give = ({ owner, id }: NameRequest<Owner>, name: string): void => {
    names.set(owner, name);
    taken.add(name);
    lock?.set(id, name);
  };
  const ordered = requests.toSorted((a, b) => a.rank - b.rank || (a.id < b.id ? -1 : 1));
  for (const request of ordered) {
    // A name in the config file has a rank below 0, and wins over all.
    const kept = request.rank < 0 ? request.choices[0] : lock?.get(request.id);
    const isNumbered = kept?.replace(/_?\d+$/, '') === request.choices.at(-1);
    if (kept && isFree(kept) && (isNumbered || request.choices.includes(kept))) give(request, kept);
  }
  const counts = new Map<string, number>();
  for (const request of ordered) {
    if (names.has(request.owner)) continue;
    const last = request.choices.at(-1)!;
    let name = request.choices.find(isFree);
    while (name === undefined || !isFree(name)) {
      counts.set(last, (counts.get(last) ?? 1) + 1);
      name = `${last}${/\d$/.test(last) ? '_' : ''}${counts.get(last)}`;
    }
    give(request, name);
  }
  return names;
}
