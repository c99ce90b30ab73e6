import { StoreUnavailableError, TimeoutError } from '../../errors';
import { now, startTimer } from '../../support/clock';
import { Scope } from '../../support/scope';
import type { EmitGateEvent } from '../events';
import type { Exchange, RateLimitStore, Verdict } from '../ledger/protocol';
import type { RateLimitOptions } from '../options';

const RETRY_EVERY_MS = 500;
/** How long one unanswered check blocks the next, so that a hung client's queue stays short. */
const CHECK_PATIENCE_MS = 3000;
/** Checks stop when the service has been idle this long, and start again with its next call. */
const GIVE_UP_AFTER_MS = 300_000;

/** Keeps a slow or broken store from stalling calls, and notices when it is back. */
export class StoreLink {
  readonly #store: RateLimitStore;
  readonly #findKey: () => Promise<string>;
  readonly #timeoutMs: number;
  readonly #failClosed: boolean;
  readonly #emit: EmitGateEvent;
  #key: string | undefined;
  #outage: { error: unknown; since: number; checkDueAt: number } | undefined;
  #usedAt = 0;
  #cancelCheck: (() => void) | undefined;
  #closed = false;

  constructor(
    store: RateLimitStore,
    { key, storeTimeoutMs = 1000, failClosed = false }: RateLimitOptions,
    findKey: () => Promise<string>,
    emit: EmitGateEvent,
  ) {
    this.#store = store;
    this.#key = key;
    this.#findKey = findKey;
    this.#timeoutMs = storeTimeoutMs;
    this.#failClosed = failClosed;
    this.#emit = emit;
  }

  /** The store's verdicts, or nothing while it is down and calls may go on without it. */
  async exchange(exchange: Exchange): Promise<Verdict[] | undefined> {
    const key = (this.#key ??= await this.#findKey());
    this.#usedAt = now();
    if (!this.#outage) {
      const scope = new Scope().abortAfter(
        this.#timeoutMs,
        () => new TimeoutError(`no answer in ${this.#timeoutMs} ms`),
      );
      try {
        const verdicts = await scope.race(this.#store.exchange(key, exchange));
        if (verdicts.length === exchange.claims.length) return verdicts;
        throw new Error(`${verdicts.length} verdicts for ${exchange.claims.length} claims`);
      } catch (error) {
        this.#outage = { error, since: now(), checkDueAt: 0 };
        this.#emit('storeDown', { error: new StoreUnavailableError(error) });
      } finally {
        scope.close();
      }
    }
    if (!this.#cancelCheck) this.#scheduleCheck(key);
    if (this.#failClosed) throw new StoreUnavailableError(this.#outage.error);
    return undefined;
  }

  close(): void {
    this.#closed = true;
    this.#cancelCheck?.();
  }

  #scheduleCheck(key: string): void {
    this.#cancelCheck = undefined;
    if (this.#closed || !this.#outage || now() - this.#usedAt > GIVE_UP_AFTER_MS) return;
    const check = (): void => {
      void this.#check(key);
      this.#scheduleCheck(key);
    };
    this.#cancelCheck = startTimer(RETRY_EVERY_MS, check, { background: true });
  }

  async #check(key: string): Promise<void> {
    const outage = this.#outage;
    const askedAt = now();
    if (!outage || askedAt < outage.checkDueAt) return;
    outage.checkDueAt = askedAt + CHECK_PATIENCE_MS;
    try {
      await this.#store.exchange(key, { settlements: [], claims: [] });
      // A late answer shows a store that would only time out again.
      if (this.#outage !== outage || now() - askedAt > this.#timeoutMs) return;
      this.#outage = undefined;
      this.#cancelCheck?.();
      this.#cancelCheck = undefined;
      this.#emit('storeUp', { downMs: now() - outage.since });
    } catch (error) {
      outage.error = error;
    } finally {
      outage.checkDueAt = 0;
    }
  }
}
