import { QueueFullError, type RateLimitError } from '../../errors';
import { foreseenRateLimit } from '../../errors/from-response';
import { LinkedQueue, type Link } from '../../support/linked-queue';
import type { Scope } from '../../support/scope';
import type { EmitGateEvent, GateEvents } from '../events';
import { isHold, type Answer, type Claim, type Hold } from '../ledger/protocol';
import type { RateLimitOptions } from '../options';
import type { Bookkeeper, Booking } from './bookkeeper';
import type { Buckets, Draw } from './buckets';
import { Holds } from './holds';
import { Slots } from './slots';
import { WaitQueue, type Entry, type Standing } from './wait-queue';

/** One attempt that wants to go. */
export interface Admission extends Standing {
  draw: Draw;
  /** A longer wait that the server has ordered fails at once. */
  maxOrderedWaitMs: number;
  scope: Scope;
}

interface Waiter {
  readonly admission: Admission;
  readonly resolve: (booking: Booking) => void;
  readonly reject: (reason: unknown) => void;
  /** Unset once the waiter has been answered. */
  stopWatching: (() => void) | undefined;
  unannounced?: Link<Entry<Waiter>>;
}

type Candidate = [entry: Entry<Waiter>, claim: Claim];

function laneKey({ limits, budgets }: Claim): string {
  return `${limits.map(({ bucket }) => bucket).join('\n')}\r${budgets.join('\n')}`;
}

function orderedWaitError({ bucket }: Hold, retryAfterMs: number): RateLimitError {
  return foreseenRateLimit(
    `Not sent: the server allows nothing in bucket "${bucket}" for another ` +
      `${Math.ceil(retryAfterMs / 1000)} s, which is more than retry.maxRetryAfterMs`,
    { retryAfterMs: Math.ceil(retryAfterMs) },
  );
}

/** Lets attempts through in order, as fast as the ledger, `maxConcurrent` and `minTimeMs` allow. */
export class Scheduler {
  readonly #queue = new WaitQueue<Waiter>();
  readonly #holds: Holds;
  readonly #buckets: Buckets;
  readonly #books: Bookkeeper;
  readonly #emit: EmitGateEvent;
  readonly #slots: Slots;
  readonly #maxQueue: number;
  /** Those who have not yet been let through or reported as queued. */
  readonly #newcomers = new LinkedQueue<Entry<Waiter>>();
  #pumping = false;
  #pumped: Promise<void> | undefined;
  #closedBy: Error | undefined;

  constructor(options: RateLimitOptions, buckets: Buckets, books: Bookkeeper, emit: EmitGateEvent) {
    this.#slots = new Slots(options);
    // With a store every call waits for its answer, so there must be room for one.
    this.#maxQueue = Math.max(options.maxQueue ?? 100_000, Number(books.isShared));
    this.#buckets = buckets;
    this.#books = books;
    this.#emit = emit;
    const meters = Array.from(buckets.limiters.values(), ({ meter }) => meter);
    this.#holds = new Holds(meters, () => this.#pump());
  }

  get waiting(): number {
    return this.#queue.size;
  }

  /** Gives no promise when there is no wait, which is the common case. */
  admit(admission: Admission): Booking | Promise<Booking> {
    const claim = this.#buckets.claim(admission.draw);
    if (this.#queue.size === 0 && !this.#books.isShared && this.#slots.free > 0) {
      const booking = this.#books.bookLocally(claim);
      if (!isHold(booking)) return this.#occupy(booking);
    }
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { admission, resolve, reject, stopWatching: undefined };
      const entry = this.#queue.add(waiter, admission, laneKey(claim));
      waiter.stopWatching = admission.scope.onAbort((reason) => this.#withdraw(entry, reason));
      // A hold was about the cost of another; one who jumps the queue may fit.
      if (entry.priority > 0 || entry.isRetry) this.#holds.clear();
      this.#pump();
      if (this.#queue.size > this.#maxQueue && entry.heapIndex >= 0 && !entry.isRetry) {
        this.#withdraw(entry, new QueueFullError(this.#maxQueue));
      } else if (entry.value.stopWatching) {
        waiter.unannounced = this.#newcomers.push(entry);
        if (!this.#pumping) this.#announceNewcomers();
      }
    });
  }

  /** Ends an attempt. One that bypassed the gate has no ticket, and only teaches. */
  settle(booking: Booking, answer: Answer | undefined): void {
    if (booking.own) this.#slots.release();
    this.#books.settle(booking, answer);
    if (this.#queue.size === 0 && !this.#books.isShared) return;
    this.#holds.clear();
    this.#pump();
  }

  /** Rejects all who wait, and resolves once the store has been told all there is. */
  async close(reason: Error): Promise<void> {
    this.#closedBy = reason;
    this.#rejectAll(reason);
    this.#holds.sleep();
    this.#books.close();
    await this.#pumped;
  }

  #rejectAll(reason: unknown): void {
    while (this.#queue.size > 0) {
      for (const entry of this.#queue.heads()) this.#finish(entry)?.reject(reason);
    }
  }

  #occupy(booking: Booking): Booking {
    this.#slots.take();
    return booking;
  }

  /** Takes an entry out for good. Gives its waiter, unless that has been answered already. */
  #finish(entry: Entry<Waiter>): Waiter | undefined {
    const waiter = entry.value;
    if (!waiter.stopWatching) return undefined;
    waiter.stopWatching();
    waiter.stopWatching = undefined;
    this.#forgetNewcomer(waiter);
    this.#queue.remove(entry);
    return waiter;
  }

  #withdraw(entry: Entry<Waiter>, reason: unknown): void {
    const wasFirst = entry.heapIndex === 0;
    this.#finish(entry)?.reject(reason);
    if (!wasFirst) return;
    this.#holds.clear();
    // Not at once: a shared signal may still be aborting those behind.
    if (this.#queue.size > 0) void Promise.resolve().then(() => this.#pump());
    else this.#holds.sleep();
  }

  #pump(): void {
    if (!this.#pumping) this.#pumped = this.#drain();
  }

  /** With no store this never awaits, and so runs to its end at once. */
  async #drain(): Promise<void> {
    this.#pumping = true;
    for (;;) {
      const batch = this.#takeBatch();
      if (batch.length === 0 && !this.#books.hasUnsentSettlements) break;
      const claims = batch.map(([, claim]) => claim);
      try {
        const outcomes = this.#books.isShared
          ? await this.#books.bookShared(claims)
          : claims.map((claim) => this.#books.bookLocally(claim));
        batch.forEach(([entry], index) => this.#apply(entry, outcomes[index]));
      } catch (error) {
        for (const [entry] of batch) this.#finish(entry)?.reject(error);
      }
      // Under a steady load the trips to a store follow one another without end.
      if (this.#books.isShared) this.#announceNewcomers();
    }
    this.#pumping = false;
    if (this.#queue.size === 0) {
      this.#holds.clear();
      this.#holds.sleep();
    } else {
      this.#holds.wakeAtFirstEnd(this.#spacingEndsAt());
    }
    this.#announceNewcomers();
  }

  #spacingEndsAt(): number {
    const { opensAt } = this.#slots;
    const ready = opensAt < Infinity && this.#queue.heads().some((head) => !this.#holdOn(head));
    return ready ? opensAt : Infinity;
  }

  #holdOn({ value }: Entry<Waiter>): Hold | undefined {
    return this.#holds.on(this.#buckets.claim(value.admission.draw));
  }

  #takeBatch(): Candidate[] {
    const batch: Candidate[] = [];
    const size = Math.min(this.#books.batchSize, this.#slots.free);
    for (let next; batch.length < size && (next = this.#nextCandidate());) {
      this.#queue.remove(next[0]);
      batch.push(next);
    }
    return batch;
  }

  #nextCandidate(): Candidate | undefined {
    for (let heads = this.#queue.heads(), head; (head = heads.shift());) {
      const claim = this.#buckets.claim(head.value.admission.draw);
      const key = laneKey(claim);
      if (key !== head.lane.key) {
        // The server has named this route's bucket since the call was queued.
        this.#queue.move(head, key);
        heads = this.#queue.heads();
      } else if (!this.#holds.on(claim)) {
        return [head, claim];
      }
    }
    return undefined;
  }

  #apply(entry: Entry<Waiter>, outcome: Booking | Hold | undefined): void {
    const { stopWatching, admission } = entry.value;
    if (this.#closedBy) this.#finish(entry)?.reject(this.#closedBy);
    if (outcome && !isHold(outcome)) {
      const waiter = this.#finish(entry);
      this.#queue.markServed(entry);
      if (waiter) waiter.resolve(this.#occupy(outcome));
      else this.#books.settle(outcome, undefined);
    } else if (outcome?.orderedMs && outcome.orderedMs > admission.maxOrderedWaitMs) {
      this.#finish(entry)?.reject(orderedWaitError(outcome, outcome.orderedMs));
    } else if (stopWatching && !this.#closedBy) {
      this.#queue.putBack(entry);
      // An answer that came during the trip to the store may have outdated the hold.
      if (outcome && !this.#books.hasUnsentSettlements) this.#holds.add(outcome);
    }
  }

  /** Why an entry waits, if that is known yet. */
  #whyWaiting(entry: Entry<Waiter>): Omit<GateEvents['queued'], 'queueSize'> | undefined {
    const { reason, bucket, waitMs } = this.#holdOn(entry) ?? {};
    return reason ? { reason, bucket, waitMs } : this.#slots.shortage;
  }

  #announceNewcomers(): void {
    for (let link = this.#newcomers.first; link; link = this.#newcomers.first) {
      const entry = link.value;
      const why = this.#whyWaiting(entry);
      if (!why) return;
      this.#forgetNewcomer(entry.value);
      this.#emit('queued', { ...why, queueSize: this.#queue.size });
    }
  }

  #forgetNewcomer(waiter: Waiter): void {
    if (waiter.unannounced) this.#newcomers.remove(waiter.unannounced);
    waiter.unannounced = undefined;
  }
}
