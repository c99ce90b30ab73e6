import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import { headerName, toHeaderValue } from '../http/headers';
import { describeValue, type MaybePromise } from '../support/values';
import { toKeyFailure } from './key-failure';
import { Refresher, type Refresh, type RefreshTerms } from './refresher';

/** A key, or a function that gives one for each attempt. */
export type ApiKey = string | (() => MaybePromise<string | null | undefined>);

/** What {@link AuthOptions.refresh} is given. */
export interface RefreshContext {
  /**
   * Aborts after `timeoutMs`, and when the service is disposed. Keep it from a request that spends
   * a rotating refresh token, whose answer holds the only copy of the next one.
   */
  signal: AbortSignal;
  /** The key that got the 401. Missing if none was sent. */
  rejectedKey: string | undefined;
}

/** How the key travels. */
export interface AuthOptions {
  /** Default `Authorization`. */
  headerName?: string | undefined;
  /** The word before the key. Default `Bearer`, in any header; null sends the key bare. */
  scheme?: string | null | undefined;
  /** Sends the key in this query parameter, and in no header. */
  queryParam?: string | undefined;
  /** Whether a missing key is an error. Default false: no key, no header. */
  required?: boolean | undefined;
  /** Turns the key into what is sent, such as a signed token. It runs for each attempt. */
  sign?: ((key: string) => MaybePromise<string>) | undefined;
  /**
   * Runs on a 401, once for all the calls that got it; each is then sent once more. It gives the
   * new key, or nothing if the `apiKey` function will. It never runs beside itself, and is tried
   * again after a fault that may pass.
   */
  refresh?: ((...context: RefreshContext[]) => MaybePromise<string | undefined | void>) | undefined;
}

/** A key and how it travels. */
export interface CredentialOptions extends AuthOptions {
  /** The key. */
  key?: ApiKey | null | undefined;
  /** Asked before each attempt. With true, `refresh` runs first, and `key` must give its result. */
  needsRefresh?: (() => boolean) | undefined;
  /** Whose allowance a key that changes draws on. It names the ledger in a rate-limit store. */
  identity?: (() => MaybePromise<string>) | undefined;
}

export const AUTH_CHECKS: Record<keyof AuthOptions, is.Check> = {
  headerName,
  scheme: is.or(headerName, null, ''),
  queryParam: is.text,
  required: is.flag,
  sign: is.callable,
  refresh: is.callable,
};

const UNSET_HINT = 'is the environment variable that should hold it set?';

/** Drops the white space that comes with a pasted key, and refuses what cannot be a key. */
export function cleanKey(key: unknown, option: string): string {
  const text = typeof key === 'string' ? key.trim() : undefined;
  if (text === undefined && key !== undefined && key !== null) {
    throw new ConfigurationError(option, `must be a string, got ${describeValue(key)}`);
  }
  if (!text || text === 'undefined' || text === 'null') {
    const found = text === undefined ? 'is missing' : text ? `is the word "${text}"` : 'is empty';
    throw new ConfigurationError(option, `${found}: ${UNSET_HINT}`);
  }
  return toHeaderValue(text, option);
}

async function ask<T>(option: string, source: () => MaybePromise<T>): Promise<T> {
  try {
    return await source();
  } catch (cause) {
    throw toKeyFailure(option, cause);
  }
}

/** One key: read for each attempt, and refreshed once for all who saw it fail. */
export class Credential {
  readonly header: string;
  readonly queryParam: string | undefined;
  readonly refresher = new Refresher();
  readonly #options: CredentialOptions;
  readonly #option: string;
  readonly #source: ApiKey | undefined;
  #refreshed: { key: string; replaces: string | undefined } | undefined;
  #lastRead: string | undefined;
  /** Calls of the key's function that have not ended. */
  #reads = 0;
  #isInUsersCode = false;

  /** @param option - What errors call the key. */
  constructor({ key, ...options }: CredentialOptions, option: string) {
    this.header = (options.headerName ?? 'authorization').toLowerCase();
    this.queryParam = options.queryParam;
    this.#options = options;
    this.#option = option;
    this.#source = typeof key === 'function' ? key : this.#clean(key);
  }

  get canRefresh(): boolean {
    return this.#options.refresh !== undefined;
  }

  get needsRefresh(): boolean {
    return this.canRefresh && this.#options.needsRefresh?.() === true;
  }

  /** The key, as far as it is known without asking for it. */
  get knownKey(): string | undefined {
    return typeof this.#source === 'string' ? this.#source : this.#lastRead;
  }

  /** The key, if it is sent just as it was given, so that there is nothing to wait for. */
  get plainKey(): string | undefined {
    const { sign, refresh } = this.#options;
    return typeof this.#source === 'string' && !sign && !refresh ? this.#source : undefined;
  }

  async readKey(): Promise<string | undefined> {
    let key = this.#source;
    if (typeof key === 'function') {
      const source = key;
      this.#reads++;
      try {
        key = this.#clean((await ask(this.#option, () => this.#enter(source))) || undefined);
      } finally {
        this.#reads--;
      }
    }
    this.#lastRead = key;
    return this.#refreshed && this.#refreshed.replaces === key ? this.#refreshed.key : key;
  }

  /** What tells this credential's allowance from another's. */
  async identify(): Promise<string | undefined> {
    return this.#options.identity?.() ?? this.readKey();
  }

  /**
   * Whether a call that begins now is one that `apiKey` or `refresh` makes. Nothing links the two
   * once the function has awaited, so a call that does without this key is then taken to be one.
   */
  isFetchedBy(signal: AbortSignal | undefined, usesKey: boolean): boolean {
    const { running, signal: refreshSignal } = this.refresher;
    if (this.#isInUsersCode || (running && signal === refreshSignal)) return true;
    return !usesKey && (this.#reads > 0 || running !== undefined);
  }

  /** What to send for `key`. */
  async tokenFor(key: string): Promise<string> {
    const { sign } = this.#options;
    return sign ? cleanKey(await ask('auth.sign', () => sign(key)), 'auth.sign') : key;
  }

  /** Whether a header or a parameter holds this very key. */
  isIn(value: string): boolean {
    return value.split(' ').at(-1) === this.#source;
  }

  headerValue(token: string): string {
    const { scheme = 'Bearer' } = this.#options;
    return scheme ? `${scheme} ${token}` : token;
  }

  /** The one refresh for a key of this `generation`. */
  refresh(generation: number, terms: RefreshTerms, rejectedKey?: string): Refresh {
    return this.refresher.after(generation, terms, async (signal) => {
      const { refresh } = this.#options;
      const key = await this.#enter(() => refresh!({ signal, rejectedKey }));
      // One that was given up for dead must not undo a later one.
      if (!key || signal !== this.refresher.signal) return;
      this.#refreshed = { key: cleanKey(key, 'auth.refresh'), replaces: this.knownKey };
    });
  }

  #enter<T>(usersCode: () => T): T {
    this.#isInUsersCode = true;
    try {
      return usersCode();
    } finally {
      this.#isInUsersCode = false;
    }
  }

  #clean(key: unknown): string | undefined {
    const absent = key === undefined || key === null;
    return absent && !this.#options.required ? undefined : cleanKey(key, this.#option);
  }
}

/** The keys that are known without asking for them, and so can be blanked in an error. */
export function knownKeys(credentials: readonly Credential[]): string[] {
  return credentials.flatMap(({ knownKey }) => knownKey ?? []);
}
