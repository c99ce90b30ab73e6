import { StoreUnavailableError, TimeoutError } from '../../errors';
import { now, startTimer } from '../../support/clock';
import { isRecord } from '../../support/values';
import type { EmitGateEvent } from '../events';
import {
  isHold,
  type Exchange,
  type RateLimitStore,
  type Settlement,
  type Verdict,
} from '../ledger/protocol';
import type { RateLimitOptions } from '../options';

export const STORE_TIMEOUT_MS = 1000;
const RETRY_EVERY_MS = 500;
/** How long one unanswered check blocks the next, so that a hung client's queue stays short. */
const CHECK_PATIENCE_MS = 3000;
/** Checks stop when the service has been idle this long. Its next call then tries the store. */
const GIVE_UP_AFTER_MS = 300_000;
const TIMEOUT_STEPS = 4;
/** A store that fails this soon after it came back must then work this long to count as back. */
const STEADY_MS = 5000;

interface Downtime {
  error: unknown;
  since: number;
  checkDueAt: number;
  /** Whether the store's last answer was good. Calls then use it, though it is not yet called up. */
  isAnswering: boolean;
  /** How long it must go without a failure, and when the last one was. */
  steadyMs: number;
  failedAt: number;
  /** It has passed a check and failed the next real exchange, so checks alone do not clear it. */
  needsRealExchange: boolean;
}

function isVerdict(value: unknown): boolean {
  if (!isRecord(value)) return false;
  return isHold(value) ? value.waitMs >= 0 : Array.isArray(value.marks);
}

/**
 * Counts in steps. A blocked event loop fires a due timer before it reads an answer that came in
 * time, and so must use up only one step.
 */
function withTimeout<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    let cancel: (() => void) | undefined;
    const step = (left: number): void => {
      if (left === 0) reject(new TimeoutError(`no answer in ${timeoutMs} ms`));
      else cancel = startTimer(timeoutMs / TIMEOUT_STEPS, () => step(left - 1));
    };
    step(TIMEOUT_STEPS);
    void work.then(resolve, reject).then(() => cancel?.());
  });
}

/** Keeps a slow or broken store from stalling calls, and notices when it is back. */
export class StoreLink {
  readonly failsClosed: boolean;
  readonly #store: RateLimitStore;
  readonly #findKey: () => Promise<string>;
  readonly #timeoutMs: number;
  readonly #emit: EmitGateEvent;
  readonly #onReturn: () => void;
  /**
   * Settlements that the store may not have had. No ticket is issued during an outage, so they are
   * hardly more than were out when it began.
   */
  readonly #owed: Settlement[] = [];
  /** The number of the first of them. With our name, it keeps the store from counting one twice. */
  #firstOwed = 0;
  readonly #name = Math.random().toString(36).slice(2);
  #key: string | undefined;
  #outage: Downtime | undefined;
  #upAt = -Infinity;
  /** Whether the store's latest success was only a check during an outage. */
  #passedOnlyCheck = false;
  #usedAt = 0;
  #cancelCheck: (() => void) | undefined;
  #checkAt = 0;
  #closed = false;

  constructor(
    store: RateLimitStore,
    { key, storeTimeoutMs = STORE_TIMEOUT_MS, failClosed = false }: RateLimitOptions,
    findKey: () => Promise<string>,
    emit: EmitGateEvent,
    onReturn: () => void,
  ) {
    this.#store = store;
    this.#key = key;
    this.#findKey = findKey;
    this.#timeoutMs = storeTimeoutMs;
    this.failsClosed = failClosed;
    this.#emit = emit;
    this.#onReturn = onReturn;
  }

  /** When the store went down, while it does not answer. */
  get downSince(): number | undefined {
    return this.#outage?.isAnswering === false ? this.#outage.since : undefined;
  }

  /** The store's verdicts, or nothing while it is down and calls may go on without it. */
  async exchange(exchange: Exchange): Promise<Verdict[] | undefined> {
    const key = (this.#key ??= await this.#findKey());
    this.#usedAt = now();
    // Some runtimes end a timer with the request that set it, and a call must try in its place.
    const isCheckLost = now() > this.#checkAt + RETRY_EVERY_MS;
    const willCheck = this.#cancelCheck !== undefined && !isCheckLost;
    if (this.#outage?.isAnswering === false && (willCheck || this.#closed)) {
      for (const settlement of exchange.settlements) if (settlement.ticket) this.#owe(settlement);
    } else {
      const verdicts = await this.#try(key, exchange);
      if (verdicts) return verdicts;
    }
    if (this.failsClosed) throw new StoreUnavailableError(this.#outage?.error);
    return undefined;
  }

  close(): void {
    this.#closed = true;
    this.#cancelCheck?.();
  }

  /** Without its answer, which will be out of date by then. */
  #owe({ claim, ticket, correction }: Settlement): void {
    this.#owed.push({ claim, ticket, correction });
  }

  /** Sends all that is owed with an exchange. Its settlements are owed too, until the store answers. */
  async #ask(key: string, exchange: Exchange): Promise<Verdict[]> {
    const settlements = this.#owed.concat(exchange.settlements);
    const end = this.#firstOwed + settlements.length;
    const whole: Exchange = { ...exchange, settlements };
    if (settlements.length > 0) whole.from = [this.#name, this.#firstOwed];
    for (const settlement of exchange.settlements) this.#owe(settlement);
    const verdicts = await this.#store.exchange(key, whole);
    const isWhole = Array.isArray(verdicts) && verdicts.length === exchange.claims.length;
    if (!isWhole || !verdicts.every(isVerdict))
      throw new Error('exchange() must give one ticket or hold for each claim');
    this.#owed.splice(0, end - this.#firstOwed);
    this.#firstOwed = Math.max(this.#firstOwed, end);
    return verdicts;
  }

  async #try(key: string, exchange: Exchange): Promise<Verdict[] | undefined> {
    const answer = this.#ask(key, exchange);
    try {
      const verdicts = await withTimeout(answer, this.#timeoutMs);
      this.#passedOnlyCheck = false;
      if (this.#outage) this.#outage.needsRealExchange = false;
      this.#noteAnswer();
      return verdicts;
    } catch (error) {
      void this.#oweLateTickets(exchange, answer);
      this.#beginOutage(key, error);
      return undefined;
    }
  }

  async #oweLateTickets({ claims }: Exchange, answer: Promise<Verdict[]>): Promise<void> {
    for (const [index, ticket] of (await answer.catch(() => [])).entries()) {
      if (!isHold(ticket)) this.#owe({ claim: claims[index]!, ticket });
    }
  }

  #beginOutage(key: string, error: unknown): void {
    const earlier = this.#outage;
    const failedAt = now();
    const isRelapse = earlier ? earlier.steadyMs > 0 : failedAt - this.#upAt < STEADY_MS;
    this.#outage = {
      error,
      since: earlier?.since ?? failedAt,
      checkDueAt: 0,
      isAnswering: false,
      steadyMs: isRelapse || this.#passedOnlyCheck ? STEADY_MS : 0,
      failedAt,
      needsRealExchange: this.#passedOnlyCheck,
    };
    this.#scheduleCheck(key);
    if (!earlier) this.#emit('storeDown', { error: new StoreUnavailableError(error) });
  }

  #noteAnswer(): void {
    const outage = this.#outage;
    if (!outage) return;
    const wasSilent = !outage.isAnswering;
    outage.isAnswering = true;
    if (wasSilent) this.#onReturn();
    if (outage.needsRealExchange || now() - outage.failedAt < outage.steadyMs) return;
    this.#upAt = now();
    const downMs = this.#upAt - outage.since;
    this.#outage = undefined;
    this.#cancelCheck?.();
    this.#cancelCheck = undefined;
    this.#emit('storeUp', { downMs });
  }

  #scheduleCheck(key: string): void {
    const check = (): void => {
      this.#cancelCheck = undefined;
      if (now() - this.#usedAt > GIVE_UP_AFTER_MS) return;
      this.#scheduleCheck(key);
      void this.#check(key);
    };
    this.#cancelCheck?.();
    this.#checkAt = now() + RETRY_EVERY_MS;
    if (!this.#closed) this.#cancelCheck = startTimer(RETRY_EVERY_MS, check, { background: true });
  }

  async #check(key: string): Promise<void> {
    const outage = this.#outage;
    const askedAt = now();
    if (!outage || askedAt < outage.checkDueAt) return;
    outage.checkDueAt = askedAt + CHECK_PATIENCE_MS;
    try {
      await this.#ask(key, { settlements: [], claims: [] });
      // A late answer shows a store that would only time out again.
      if (this.#outage !== outage || now() - askedAt > this.#timeoutMs) return;
      if (!outage.isAnswering) this.#passedOnlyCheck = true;
      this.#noteAnswer();
    } catch (error) {
      Object.assign(outage, { error, isAnswering: false, failedAt: now() });
    } finally {
      outage.checkDueAt = 0;
    }
  }
}
