import { foreseenRateLimit } from '../../errors/from-response';
import { now, startTimer } from '../../support/clock';
import { LinkedQueue, type QueueLink } from '../../support/linked-queue';
import type { Logger } from '../../support/logger';
import type { EmitGateEvent, GateEvents } from '../events';
import type { Ledger } from '../ledger/ledger';
import type { Claim } from '../ledger/protocol';
import { REQUESTS } from '../units';
import type { Admission } from './admission';
import { Backlog, type Load } from './backlog';
import type { Buckets } from './buckets';
import type { Claims } from './claims';
import { expectedWaitMs, SLOTS_LINE, type Cause } from './forecast';
import type { Names } from './names';
import type { Permit } from './permits';
import type { Slots } from './slots';
import type { Entry, WaitQueue } from './wait-queue';

/** A review reads the whole queue, so the longer that is, the further apart they are. */
const REVIEW_GAP_MS = 20;
const REVIEW_GAP_MS_PER_WAITER = 0.25;
/** What a caller is told to wait when only a reply, which may come at any time, ends the wait. */
const SOON_MS = 100;

/** An attempt in the queue. */
export interface Waiter {
  readonly admission: Admission;
  readonly resolve: (permit: Permit) => void;
  readonly reject: (reason: unknown) => void;
  readonly queuedAt: number;
  readonly maxWaitMs: number;
  /** Unset once the waiter has been answered. */
  stopWatching?: (() => void) | undefined;
  cancelUrgency?: () => void;
  unannounced?: QueueLink<Entry<Waiter>> | undefined;
  /** What it adds to the backlog, where that is counted. */
  load?: Load | undefined;
  /** The latest estimate of its wait, if it has a `maxWaitMs`. */
  expected?: { at: number; waitMs: number; cause: Cause };
}

export interface WaitsParts {
  /** The longest that it takes to ask a store, behind a trip that is under way. */
  askingMs: number;
  queue: WaitQueue<Waiter>;
  slots: Slots;
  claims: Claims;
  ledger: Ledger;
  buckets: Buckets;
  names: Names;
  emit: EmitGateEvent;
  logger: Logger;
  withdraw: (entry: Entry<Waiter>, reason: unknown) => void;
}

/** Says why each attempt waits and for how long, and fails one that would pass its `maxWaitMs`. */
export class Waits {
  readonly #parts: WaitsParts;
  /** Those who have not yet been let through or reported as queued. */
  readonly #newcomers = new LinkedQueue<Entry<Waiter>>();
  /** Kept only once somebody has asked how long a wait will be. */
  #backlog: Backlog | undefined;
  /** Those who have a `maxWaitMs`, each with what cancels its timer. */
  readonly #bounded = new Map<Entry<Waiter>, () => void>();
  /** Those whose event is put off until their wait can be told, each with its first cause. */
  readonly #untold = new Map<Entry<Waiter>, Cause>();
  #reviewAt = 0;
  #cancelReview: (() => void) | undefined;
  #hasWarned = false;

  constructor(parts: WaitsParts) {
    this.#parts = parts;
  }

  join(entry: Entry<Waiter>): void {
    const { value: waiter } = entry;
    waiter.unannounced = this.#newcomers.push(entry);
    // One whose room comes at the very end of its time may still go.
    if (waiter.maxWaitMs < Infinity) this.#bound(entry, waiter.maxWaitMs + 1);
  }

  leave(entry: Entry<Waiter>): void {
    this.#forget(entry.value);
    const cause = this.#untold.get(entry);
    if (cause) this.#tell(entry, cause, 0);
    this.#bounded.get(entry)?.();
    this.#bounded.delete(entry);
    if (this.#reviewAt === 0 || this.#needsReviews) return;
    this.#cancelReview?.();
    this.#reviewAt = 0;
  }

  /** Counts an entry anew, after it has changed lanes. */
  recount(entry: Entry<Waiter>): void {
    if (entry.value.load) this.#count(entry);
  }

  /** Why an entry waits, if that is known yet. */
  causeOf({ lane: { line } }: Entry<Waiter>): Cause | undefined {
    const { queue, slots } = this.#parts;
    return (line && queue.holdOn([line.name], now())) ?? slots.shortage;
  }

  /** Reports the newcomers whose cause is known, and has the others' waits looked at again. */
  update(): void {
    const late: Entry<Waiter>[] = [];
    for (let link, cause; (link = this.#newcomers.first) && (cause = this.causeOf(link.value));) {
      if (!this.#announce(link.value, cause)) late.push(link.value);
    }
    for (const entry of late) this.#fail(entry);
    if (!this.#needsReviews || now() < this.#reviewAt) return;
    const delayMs = REVIEW_GAP_MS + REVIEW_GAP_MS_PER_WAITER * this.#parts.queue.size;
    this.#cancelReview?.();
    this.#reviewAt = now() + delayMs;
    this.#cancelReview = startTimer(delayMs, () => this.#review());
  }

  /** Warns once if it is the default limit, and no setting, that has held a call in `bucket`. */
  warnOfDefault(bucket: string, claim: Claim): void {
    const { buckets, ledger, logger } = this.#parts;
    if (this.#hasWarned || !buckets.limiters.get(bucket)?.meter.provisional) return;
    // Until its first reply, a process on a store cannot know whether the server reports a limit.
    if (ledger.budgetOf(claim, 0, now()).network.replies === 0) return;
    this.#hasWarned = true;
    const { size, periodMs } = buckets.window.meter;
    logger.warn?.(
      `Paceline: calls wait for the default limit of ${size} requests in ${periodMs / 1000} s, as ` +
        "the server reports none. Set rateLimit.requests to the API's limit, or to 0 for no limit",
    );
  }

  /** How long until all who draw on what `entry` does have gone. */
  untilEndMs(entry: Entry<Waiter>, cause: Cause): number {
    const backlog = this.#start();
    return expectedWaitMs(this.#parts, this.#claimOf(entry), cause, (line, unit) =>
      backlog.upTo(`${unit} ${line}`, -Infinity, 0),
    );
  }

  get #needsReviews(): boolean {
    return this.#bounded.size + this.#untold.size > 0;
  }

  /** Reports a newcomer as queued. Gives false instead if it would wait too long. */
  #announce(entry: Entry<Waiter>, cause: Cause): boolean {
    const waiter = entry.value;
    const isBounded = this.#bounded.has(entry);
    if (this.#backlog ?? isBounded) this.#count(entry);
    if (isBounded && this.#isLate(entry, cause)) return false;
    this.#newcomers.remove(waiter.unannounced!);
    waiter.unannounced = undefined;
    this.#parts.emit('queued', () => {
      if (!waiter.load) this.#count(entry);
      if (!this.#isCold(entry, cause))
        return this.#eventOf(entry, cause, waiter.expected?.waitMs ?? this.#expect(entry, cause));
      this.#untold.set(entry, cause);
      return undefined;
    });
    return true;
  }

  /** Whether it waits for a server's first reply, before which nothing says how long it will wait. */
  #isCold(entry: Entry<Waiter>, { reason }: Cause): boolean {
    if (reason !== 'probe') return false;
    return this.#parts.ledger.budgetOf(this.#claimOf(entry), 0, now()).network.replies === 0;
  }

  #eventOf(
    { value }: Entry<Waiter>,
    { reason, bucket }: Cause,
    leftMs: number,
  ): GateEvents['queued'] {
    const { names, queue } = this.#parts;
    return {
      ...names.ofCall(value.admission.demand),
      reason,
      bucket: bucket && names.ofBudget(bucket).bucket,
      waitMs: Math.round(now() - value.queuedAt + leftMs),
      queueSize: queue.size,
    };
  }

  /** Gives the event that was put off, once the listener can no longer disturb the queue. */
  #tell(entry: Entry<Waiter>, cause: Cause, leftMs: number): void {
    const event = this.#eventOf(entry, cause, leftMs);
    this.#untold.delete(entry);
    void Promise.resolve().then(() => this.#parts.emit('queued', event));
  }

  #forget(waiter: Waiter): void {
    if (waiter.unannounced) this.#newcomers.remove(waiter.unannounced);
    if (waiter.load) this.#backlog!.count(waiter.load, -1);
    waiter.unannounced = waiter.load = undefined;
  }

  #claimOf({ value }: Entry<Waiter>): Claim {
    return this.#parts.claims.of(value.admission.demand);
  }

  #start(): Backlog {
    if (this.#backlog) return this.#backlog;
    this.#backlog = new Backlog();
    for (const entry of this.#parts.queue.all()) if (!entry.value.unannounced) this.#count(entry);
    return this.#backlog;
  }

  #count(entry: Entry<Waiter>): void {
    const backlog = this.#start();
    const { value: waiter, priority, share } = entry;
    const claim = this.#claimOf(entry);
    const costs = new Map<string, number>();
    for (const line of [SLOTS_LINE, ...this.#parts.ledger.linesOf(claim, now(), 0)]) {
      for (const [unit, cost] of Object.entries({ ...claim.units, [REQUESTS]: claim.cost }))
        costs.set(`${unit} ${line}`, cost);
    }
    if (waiter.load) backlog.count(waiter.load, -1);
    backlog.count((waiter.load = { priority, share, costs }), 1);
  }

  /** @param earlier - The entry, and those that came before it. */
  #expect(entry: Entry<Waiter>, cause: Cause, earlier = this.#backlog!): number {
    const { value, priority, share, goesFirst } = entry;
    return expectedWaitMs(this.#parts, this.#claimOf(entry), cause, (line, unit) => {
      const name = `${unit} ${line}`;
      const own = value.load!.costs.get(name) ?? 0;
      const turns = goesFirst ? 0 : earlier.ofShare(name, share);
      // In its own round of turns it goes after those that came earlier, and before the rest.
      const beforeItsRound = this.#backlog!.upTo(name, priority, Math.max(0, turns - own));
      return Math.max(beforeItsRound + own, earlier.upTo(name, priority, turns));
    });
  }

  /** One that is late is no longer counted. It is failed after the rest, as that lifts its hold. */
  #isLate(entry: Entry<Waiter>, cause: Cause, earlier?: Backlog): boolean {
    const waiter = entry.value;
    const waitMs = this.#expect(entry, cause, earlier);
    const at = now();
    const leftMs = waiter.queuedAt + waiter.maxWaitMs - at;
    waiter.expected = { at, waitMs, cause };
    if (leftMs > 0 && waitMs <= Math.ceil(leftMs)) return false;
    this.#forget(waiter);
    return true;
  }

  #fail(entry: Entry<Waiter>): void {
    const { maxWaitMs, expected } = entry.value;
    const leftMs = expected ? expected.waitMs - Math.floor(now() - expected.at) : 0;
    const retryAfterMs = Math.ceil(leftMs > 0 ? leftMs : this.causeOf(entry)?.waitMs || SOON_MS);
    const message =
      `Not sent: it would wait about ${retryAfterMs} ms more (${expected?.cause.reason ?? 'store'}), ` +
      `and maxWaitMs is ${maxWaitMs}`;
    this.#parts.withdraw(entry, foreseenRateLimit(message, { retryAfterMs }));
  }

  /** Ends a wait that was expected to be over by then. */
  #bound(entry: Entry<Waiter>, delayMs: number, hasAsked = false): void {
    const end = (): void => {
      // Asking a store is no wait for the limit, and so has some time of its own.
      if (entry.value.unannounced && !hasAsked) this.#bound(entry, this.#parts.askingMs, true);
      else this.#fail(entry);
    };
    this.#bounded.set(entry, startTimer(delayMs, end));
  }

  /** A wait grows when a limit is learned, a pause begins or others go ahead. */
  #review(): void {
    const earlier = new Backlog();
    const late: Entry<Waiter>[] = [];
    this.#reviewAt = 0;
    for (const entry of this.#parts.queue.all()) {
      const { load, expected } = entry.value;
      if (!load) continue;
      earlier.count(load, 1);
      const before = expected?.cause ?? this.#untold.get(entry);
      if (!before) continue;
      // With no hold it is about to ask again, and only what is ahead of it counts.
      const cause = this.causeOf(entry) ?? { reason: before.reason };
      if (this.#untold.has(entry) && !this.#isCold(entry, cause))
        this.#tell(entry, cause, this.#expect(entry, cause, earlier));
      if (!expected || !this.#isLate(entry, cause, earlier)) continue;
      earlier.count(load, -1);
      late.push(entry);
    }
    for (const entry of late) this.#fail(entry);
  }
}
