import { holdsSecret, isSensitiveName, redact, secretsIn } from '../../http/redact';
import { BoundedMap } from '../../support/bounded-map';
import { shortHash } from '../../support/hash';
import type { CallName } from '../events';
import { MAX_BUDGETS } from '../ledger/ledger';
import type { Demand } from './demand';
import { MAX_ROUTES } from './route-map';

/**
 * What a name such as `claude-3-5-sonnet-20241022` does not have, and a key or an address does: a
 * key's prefix, a long run, digits or capitals in among small letters, or an odd sign.
 */
const MAY_BE_SECRET =
  /^(?:[spr]k|gh.|xox.)[-_]|[a-zA-Z\d]{24}|(?=[a-zA-Z\d]{8})[a-zA-Z]*\d+[a-zA-Z]|(?:[a-z][A-Z][a-zA-Z]*?){3}|[@=+%]/;
const MAX_NAME_LENGTH = 80;

function mayBeSecret(text: string): boolean {
  return text.length > MAX_NAME_LENGTH || MAY_BE_SECRET.test(text);
}

/** Names calls and partitions for people to read, without their secrets. */
export class Names {
  /** The client's own keys. Those in a request's headers and query are found there. */
  keys = (): string[] => [];
  /** By the end of their budgets' names. */
  readonly #partitions = new BoundedMap<string, string>(MAX_BUDGETS);
  /** The first model whose route reported each policy. */
  readonly models = new BoundedMap<string, string>(MAX_ROUTES);

  noteModel(policy: string, demand: Demand): void {
    if (!this.models.has(policy)) this.models.set(policy, this.ofCall(demand).model!);
  }

  note(demand: Demand): void {
    const { partition, suffix } = demand;
    if (!partition || this.#partitions.has(suffix)) return;
    this.#partitions.set(suffix, shown(partition, this.#secretsOf(demand)));
  }

  /** Takes apart a budget's name, `bucket@partition~policy`. */
  ofBudget(name: string): { bucket: string; partition?: string } {
    const [, bucket = name, suffix] = /^(.*?)(@\w{14})?(?:~.*)?$/.exec(name) ?? [];
    if (!suffix) return { bucket };
    return { bucket, partition: this.#partitions.get(suffix) ?? `#${suffix.slice(1)}` };
  }

  ofCall(demand: Demand): CallName {
    const { route, priority, tenant, suffix } = demand;
    const secrets = this.#secretsOf(demand);
    const path = redact(route.path, secrets).replace(/[^/]+/g, (part) =>
      mayBeSecret(part) ? ':id' : part,
    );
    const name: CallName = { method: route.method, path, priority };
    if (tenant) name.tenant = shown(tenant, secrets);
    if (route.model) name.model = shown(route.model, secrets);
    if (suffix) name.partition = this.ofBudget(suffix).partition;
    return name;
  }

  #secretsOf({ headers, query }: Demand): string[] {
    return [...this.keys(), ...secretsIn(headers, query)];
  }
}

function shown(name: string, secrets: string[]): string {
  const isHidden = mayBeSecret(name) || isSensitiveName(name) || holdsSecret(name, secrets);
  return isHidden ? `#${shortHash(name)}` : name;
}
