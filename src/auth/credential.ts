import { ConfigurationError, SdkError } from '../errors';
import * as is from '../checks/checks';
import { now } from '../support/clock';
import { headerName, toHeaderValue } from '../http/headers';
import { describeValue, type MaybePromise } from '../support/values';
import { SharedWork } from '../support/workers';

/** A key, or a function that gives one for each attempt. */
export type ApiKey = string | (() => MaybePromise<string | null | undefined>);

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
   * new key, or nothing if the `apiKey` function will.
   */
  refresh?: (() => MaybePromise<string | undefined | void>) | undefined;
}

/** A key and how it travels. */
export interface CredentialOptions extends AuthOptions {
  /** The key. */
  key?: ApiKey | null | undefined;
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

/** Users' functions may throw anything; a call rejects with our errors only. */
async function ask<T>(option: string, source: () => MaybePromise<T>): Promise<T> {
  try {
    return await source();
  } catch (cause) {
    if (cause instanceof ConfigurationError) throw cause;
    const reason = cause instanceof Error ? `: ${cause.message}` : '';
    throw new SdkError(`${option} failed${reason}`, { code: 'UNAUTHORIZED', cause });
  }
}

interface Refresh {
  startedAt: number;
  running: boolean;
  work: SharedWork<void>;
}

/** One key: read for each attempt, and refreshed once for all who saw it fail. */
export class Credential {
  readonly header: string;
  readonly queryParam: string | undefined;
  /** Counts refreshes, failed ones too, so that a 401 for an older key starts no other. */
  generation = 0;
  readonly #options: AuthOptions;
  readonly #option: string;
  readonly #source: ApiKey | undefined;
  #refreshed: { key: string; replaces: string | undefined } | undefined;
  #lastRead: string | undefined;
  #lastRefresh: Refresh | undefined;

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
    const source = this.#source;
    const key =
      typeof source === 'function'
        ? this.#clean((await ask(this.#option, source)) || undefined)
        : source;
    this.#lastRead = key;
    return this.#refreshed && this.#refreshed.replaces === key ? this.#refreshed.key : key;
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

  /**
   * Settles as the one refresh for a key of this `generation` does.
   *
   * @param timeoutMs - A refresh that has run this long is given up, and another starts.
   */
  refresh(generation: number, timeoutMs: number): Promise<void> {
    const last = this.#lastRefresh;
    const again = (): Promise<void> => this.refresh(generation, timeoutMs);
    if (
      last &&
      !last.work.isLost &&
      (last.running ? now() - last.startedAt < timeoutMs : generation < this.generation)
    ) {
      return last.work.join(again);
    }
    const refresh: Refresh = {
      startedAt: now(),
      running: true,
      work: new SharedWork(
        ask('auth.refresh', this.#options.refresh!)
          .then((key) => {
            if (!key || this.#lastRefresh !== refresh) return;
            this.#refreshed = { key: cleanKey(key, 'auth.refresh'), replaces: this.#lastRead };
          })
          .finally(() => {
            refresh.running = false;
            if (this.#lastRefresh === refresh) this.generation++;
          }),
      ),
    };
    this.#lastRefresh = refresh;
    return refresh.work.join(again);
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
