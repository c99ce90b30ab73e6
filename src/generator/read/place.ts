import { isRecord } from '../../support/values';
import { InputError } from '../problems';

/** One file of a description. */
export interface SourceFile {
  url: string;
  /** What messages call it. */
  name: string;
  data: unknown;
  /** All the files, by URL. */
  all: Map<string, SourceFile>;
}

const escapeToken = (token: string): string => token.replaceAll('~', '~0').replaceAll('/', '~1');
const unescapeToken = (token: string): string => token.replaceAll('~1', '/').replaceAll('~0', '~');

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // People also write a bare `%`.
    return text;
  }
}

/** The URL of the file that a `$ref` names, or an empty string if it is no URL. */
export function fileOf(ref: string, from: SourceFile): string {
  const [address] = ref.split('#');
  if (!address) return from.url;
  return URL.canParse(address, from.url) ? new URL(address, from.url).href : '';
}

/**
 * A value in a description that knows where it is, so that any message can point to it. Reading
 * never throws: what is missing, or of another type than asked for, reads as absent.
 */
export class Place {
  constructor(
    readonly file: SourceFile,
    readonly value: unknown = file.data,
    readonly pointer = '',
  ) {}

  /** Such as `api.yaml#/paths/~1pets/get`. */
  get where(): string {
    return `${this.file.name}#${this.pointer}`;
  }

  /** A `$ref` that leads here from any file. */
  get ref(): string {
    return `${this.file.url}#${this.pointer.replaceAll('%', '%25')}`;
  }

  /** The keys that lead here. */
  get tokens(): string[] {
    return this.pointer.split('/').slice(1).map(unescapeToken);
  }

  /** The key under which it stands. */
  get key(): string {
    return unescapeToken(this.pointer.slice(this.pointer.lastIndexOf('/') + 1));
  }

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** The values of an object or the items of an array. */
  get children(): Place[] {
    const keys = typeof this.value === 'object' ? Object.keys(this.value ?? {}) : [];
    return keys.map((key) => this.at(key));
  }

  /** The bare value under `key`. */
  get(key: string): unknown {
    const { value } = this;
    const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
    return has ? (value as Record<string, unknown>)[key] : undefined;
  }

  at(key: string): Place {
    // The default of `value` is the whole file, so a missing one is given as null.
    return new Place(this.file, this.get(key) ?? null, `${this.pointer}/${escapeToken(key)}`);
  }

  /** YAML makes a number of `version: 2` or `name: 404`, so a number counts as text. */
  text(key: string): string | undefined {
    const value = this.get(key);
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }

  flag(key: string): boolean {
    return this.get(key) === true || this.get(key) === 'true';
  }

  list(key: string): unknown[] {
    const value = this.get(key);
    return Array.isArray(value) ? value : [];
  }

  /** What `ref` leads to from this file, if anything. */
  find(ref: string): Place | undefined {
    const file = this.file.all.get(fileOf(ref, this.file));
    if (!file) return undefined;
    const fragment = ref.includes('#') ? percentDecode(ref.slice(ref.indexOf('#') + 1)) : '';
    if (/^[^/]/.test(fragment)) return new Place(file).#findAnchor(fragment);
    let place: Place | undefined = new Place(file);
    for (const token of fragment.replace(/^\/$/, '').split('/').slice(1).map(unescapeToken)) {
      // A pointer may pass through a part that was moved to a file of its own.
      const moved: string | undefined = place?.get(token) ? undefined : place?.text('$ref');
      if (moved?.includes('#') === false) place = place!.find(moved);
      place = place?.at(token);
    }
    return place?.exists ? place : undefined;
  }

  /** What its `$ref` leads to, if it has one. */
  get target(): Place | undefined {
    const ref = this.get('$ref');
    if (typeof ref !== 'string') return undefined;
    const target = this.find(ref);
    if (!target) throw new InputError(this.where, `$ref "${ref}" leads to nothing`);
    return target;
  }

  /** The end of its chain of `$ref`s, which is itself if it has none. */
  resolved(): Place {
    const chain = new Map<unknown, Place>([[this.value, this]]);
    for (const { target } of chain.values()) {
      if (target && chain.has(target.value)) throw new InputError(this.where, '$ref is a loop');
      if (target) chain.set(target.value, target);
    }
    return [...chain.values()].at(-1)!;
  }

  #findAnchor(name: string): Place | undefined {
    const queue: Place[] = [this];
    for (const place of queue) {
      if (isRecord(place.value) && place.get('$anchor') === name) return place;
      for (const child of place.children) queue.push(child);
    }
    return undefined;
  }
}
