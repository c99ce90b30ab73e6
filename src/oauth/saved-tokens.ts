/*
 * A grant's tokens and its lock are one value in the store, which changes only by compare-and-swap.
 * The holder of the lock keeps counting up in it. Whoever sees the count stand still for
 * `lockTimeoutMs` takes the lock over, so no two clocks need agree.
 */
import { SdkError, TimeoutError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { redact } from '../http/redact';
import type { TokenStore } from '../rate-limit/stores/token-store';
import { startTimer } from '../support/clock';
import { Scope, sleep } from '../support/scope';
import { ignore, randomKey } from '../support/values';

const FORMAT_VERSION = 1;
const STORE_TIMEOUT_MS = 5000;
const BEATS_PER_TIMEOUT = 10;
const LOOK_EVERY_MS = 50;
/** Each swap that fails means another's success, so only a faulty store gets this far. */
const MAX_SWAPS = 100;

/** What one renewal gave. Times are in milliseconds since 1970. */
export interface Tokens {
  /** Counts renewals, so that the later of two is known. */
  serial: number;
  refreshToken?: string | undefined;
  /** Missing if the answer had a new refresh token and no usable access token. */
  accessToken?: string | undefined;
  /** A hash of the scope and the other parameters that the access token was asked for with. */
  askedFor: string;
  renewAt?: number | undefined;
  expiresAt?: number | undefined;
}

interface SavedGrant {
  version: number;
  tokens?: Tokens | undefined;
  lock?: { holder: string; beat: number } | undefined;
}

function parseGrant(text: string | undefined): SavedGrant {
  if (!text) return { version: FORMAT_VERSION };
  try {
    const grant = JSON.parse(text) as SavedGrant;
    if (grant.version === FORMAT_VERSION && (!grant.tokens || grant.tokens.serial > 0))
      return grant;
  } catch {
    // The parser's message would quote the tokens.
  }
  const message = 'The token store holds a grant that is damaged, or from a newer release';
  throw new SdkError(message, { code: 'INVALID_STATE' });
}

function storeFailure(problem: string): SdkError {
  const init = { code: 'STORE_UNAVAILABLE', retryable: true };
  return new SdkError(`The token store failed: ${problem}`, init);
}

/** One grant's place in a store. */
export class SavedTokens {
  readonly #store: TokenStore;
  readonly #key: string;
  readonly #lockTimeoutMs: number;
  readonly #id = `${randomKey()}:`;
  /** Each turn with the lock has a name of its own, so a late write of one cannot free the next. */
  #turn = 0;
  /**
   * How long the value has stood still. It is counted in looks, as time in which the store was down
   * says nothing of the holder, and across waits, as each may be shorter than `lockTimeoutMs`.
   */
  #seen: { text: string | undefined; silentMs: number } | undefined;
  #unsaved: Tokens | undefined;
  #stopBeating: () => void = ignore;

  constructor(store: TokenStore, key: string, lockTimeoutMs: number) {
    this.#store = store;
    this.#key = key;
    this.#lockTimeoutMs = lockTimeoutMs;
  }

  /** Gives the saved tokens once they `willDo`, or else with the lock, which `unlock` must free. */
  async lockUnless(
    willDo: (saved: Tokens | undefined) => boolean,
    scope: Scope,
  ): Promise<{ saved: Tokens | undefined; isLocked: boolean }> {
    await this.flush();
    for (; ; await sleep(LOOK_EVERY_MS, scope)) {
      const text = await this.#read();
      const grant = parseGrant(text);
      const { tokens: saved, lock } = grant;
      if (willDo(saved)) return { saved, isLocked: false };
      const seen = this.#seen;
      const silentMs = seen && seen.text === text ? seen.silentMs + LOOK_EVERY_MS : 0;
      this.#seen = { text, silentMs };
      const isHeld = lock && !lock.holder.startsWith(this.#id) && silentMs < this.#lockTimeoutMs;
      if (isHeld) continue;
      this.#turn++;
      if (await this.#swap(text, { ...grant, lock: this.#nextBeat(grant) })) {
        this.#keepBeating();
        return { saved, isLocked: true };
      }
      if (silentMs > 2 * this.#lockTimeoutMs) throw storeFailure('replace() never succeeds');
    }
  }

  /**
   * Saves `tokens` and frees the lock, in one step. If that fails they are kept, with the lock, and
   * each beat tries again.
   */
  async unlock(tokens?: Tokens): Promise<void> {
    if (tokens) this.#unsaved = tokens;
    else this.#stopBeating();
    const holder = this.#holder;
    await this.#update((grant) => {
      const lock = grant.lock?.holder === holder ? undefined : grant.lock;
      // Even if the lock was taken from us: these may be the only tokens that still work.
      const isLatest = tokens && tokens.serial > (grant.tokens?.serial ?? 0);
      return { ...grant, tokens: isLatest ? tokens : grant.tokens, lock };
    });
    if (!tokens || tokens !== this.#unsaved) return;
    this.#unsaved = undefined;
    this.#stopBeating();
  }

  /** Saves the tokens that an earlier `unlock` could not. */
  async flush(): Promise<void> {
    if (this.#unsaved) await this.unlock(this.#unsaved);
  }

  get #holder(): string {
    return this.#id + String(this.#turn);
  }

  #nextBeat({ lock }: SavedGrant): SavedGrant['lock'] {
    return { holder: this.#holder, beat: (lock?.beat ?? 0) + 1 };
  }

  #keepBeating(): void {
    let isOn = true;
    const beat = (): Promise<void> =>
      this.#unsaved
        ? this.flush()
        : this.#update((grant) =>
            isOn && grant.lock?.holder === this.#holder
              ? { ...grant, lock: this.#nextBeat(grant) }
              : undefined,
          );
    const arm = (): void => {
      if (!isOn) return;
      const delayMs = this.#lockTimeoutMs / BEATS_PER_TIMEOUT;
      startTimer(delayMs, () => isOn && void beat().then(arm, arm), { background: true });
    };
    this.#stopBeating();
    this.#stopBeating = () => void (isOn = false);
    arm();
  }

  async #update(change: (grant: SavedGrant) => SavedGrant | undefined): Promise<void> {
    for (let swaps = 0; swaps < MAX_SWAPS; swaps++) {
      const text = await this.#read();
      const next = change(parseGrant(text));
      if (!next || (await this.#swap(text, next))) return;
    }
    throw storeFailure('replace() never succeeds');
  }

  async #read(): Promise<string | undefined> {
    return (await this.#ask(() => this.#store.read(this.#key))) ?? undefined;
  }

  #swap(expected: string | undefined, next: SavedGrant): Promise<boolean> {
    const replace = (): Promise<boolean> =>
      this.#store.replace(this.#key, expected, JSON.stringify(next));
    return this.#ask(replace, [parseGrant(expected).tokens, next.tokens]);
  }

  /** @param given - What the store was handed. A database's error may repeat it. */
  async #ask<T>(operation: () => Promise<T>, given: (Tokens | undefined)[] = []): Promise<T> {
    const limit = new Scope().abortAfter(
      STORE_TIMEOUT_MS,
      () => new TimeoutError(`no answer in ${STORE_TIMEOUT_MS} ms`),
    );
    try {
      return await limit.race(operation());
    } catch (error) {
      if (error instanceof SdkError && error.code === 'INVALID_STATE') throw error;
      const secrets = given.flatMap((each) => [each?.accessToken ?? '', each?.refreshToken ?? '']);
      throw storeFailure(redact(messageOf(error), secrets));
    } finally {
      limit.close();
    }
  }
}
