import { QueueFullError } from '../../errors';
import { now, startTimer } from '../../support/clock';
import { LinkedQueue, type Link } from '../../support/linked-queue';
import { BEAT_MS, ON_WORKERS, pollUntil, takeLease } from '../../support/workers';
import type { EmitGateEvent, GateEvents } from '../events';
import type { Ledger } from '../ledger/ledger';
import { isHold, type Claim, type Hold } from '../ledger/protocol';
import type { Meter } from '../limiters/meter';
import type { RateLimitOptions } from '../options';
import { goesApart, laneKey, tooLong, type Admission } from './admission';
import { Alarm } from './alarm';
import type { Claims } from './claims';
import type { Outage } from './outage';
import { waitOnOwnTimer, type Place } from './own-timer';
import type { Permit, Permits } from './permits';
import type { Routes } from './routes';
import { Slots } from './slots';
import { WaitQueue, type Entry } from './wait-queue';

interface Waiter {
  readonly admission: Admission;
  readonly resolve: (permit: Permit) => void;
  readonly reject: (reason: unknown) => void;
  /** Unset once the waiter has been answered. */
  stopWatching: (() => void) | undefined;
  cancelUrgency?: () => void;
  unannounced?: Link<Entry<Waiter>>;
}

/** The parts of the gate that the scheduler asks. */
export interface SchedulerParts {
  claims: Claims;
  permits: Permits;
  routes: Routes;
  ledger: Ledger;
  outage: Outage;
  meters: readonly Meter[];
  emit: EmitGateEvent;
}

type Candidate = [entry: Entry<Waiter>, claim: Claim];

/** Lets attempts through in order, as fast as the ledger, `maxConcurrent` and `minTimeMs` allow. */
export class Scheduler {
  readonly #queue = new WaitQueue<Waiter>();
  readonly #parts: SchedulerParts;
  readonly #alarm: Alarm;
  readonly #slots: Slots;
  readonly #maxQueue: number;
  /** Those who have not yet been let through or reported as queued. */
  readonly #newcomers = new LinkedQueue<Entry<Waiter>>();
  #pumping = false;
  #pumped: Promise<void> | undefined;
  /** How many trips to the store have ended. */
  #trips = 0;
  #closedBy: Error | undefined;

  constructor(options: RateLimitOptions, parts: SchedulerParts) {
    this.#slots = new Slots(options, parts.outage);
    // With a store every call waits for its answer, so there must be room for one.
    this.#maxQueue = Math.max(options.maxQueue ?? 100_000, Number(parts.permits.isShared));
    this.#parts = parts;
    this.#alarm = new Alarm(parts.meters, (dueAt) => {
      this.#queue.liftUntil(Math.max(dueAt, now()));
      this.#pump();
    });
  }

  get waiting(): number {
    return this.#queue.size;
  }

  /** Gives no promise when there is no wait, which is the common case. */
  admit(admission: Admission): Permit | Promise<Permit> {
    const { claims, permits } = this.#parts;
    const claim = claims.of(admission.demand);
    const tooDear = claims.tooDear(claim);
    if (tooDear) throw tooDear;
    if (this.#queue.size === 0 && !permits.isShared && this.#slots.free > 0) {
      const permit = permits.askLocally(claim);
      if (!isHold(permit)) return this.#occupy(permit);
    }
    if (!ON_WORKERS) {
      return new Promise((resolve, reject) => this.#enqueue(admission, claim, resolve, reject));
    }
    return waitOnOwnTimer(
      (resolve, reject) => this.#placeOf(this.#enqueue(admission, claim, resolve, reject), claim),
      admission.scope,
    ).then((permit) => permit ?? this.admit(admission));
  }

  /** Has those who wait for what a request drew on ask again, now that it has been settled. */
  settled(...claims: Claim[]): void {
    if (this.#queue.size === 0 && !this.#parts.permits.isShared) return;
    for (const claim of claims) this.#liftHolds(claim);
    this.#pump();
  }

  /** Sorts the waiters anew, after the server has shown a counter that was not known. */
  regroup(): void {
    for (const entry of this.#queue.all()) {
      const key = laneKey(entry.value.admission, this.#claimOf(entry), this.#parts.routes);
      if (key !== entry.lane.key) this.#queue.move(entry, key);
    }
  }

  freeSlot(): void {
    const wasFull = this.#slots.shortage?.reason === 'concurrency';
    this.#slots.release();
    if (wasFull && this.#queue.size > 0) this.#pump();
  }

  /** Rejects all who wait, and resolves once the store has been told all there is. */
  async close(reason: Error): Promise<void> {
    this.#closedBy = reason;
    for (const entry of this.#queue.all()) this.#finish(entry)?.reject(reason);
    this.#alarm.clear();
    this.#parts.permits.close();
    await (ON_WORKERS ? this.#flush() : this.#pumped);
  }

  #enqueue(
    admission: Admission,
    claim: Claim,
    resolve: Waiter['resolve'],
    reject: Waiter['reject'],
  ): Entry<Waiter> {
    const waiter: Waiter = { admission, resolve, reject, stopWatching: undefined };
    const entry = this.#queue.add(waiter, admission, laneKey(admission, claim, this.#parts.routes));
    waiter.stopWatching = admission.scope.onAbort((reason) => this.#withdraw(entry, reason));
    this.#parts.outage.watch(admission);
    // A hold was about the cost of another, and one who jumps the queue may fit.
    if (entry.priority > 0 || entry.goesFirst) this.#liftHolds(claim);
    else this.#watchUrgency(entry);
    this.#pump();
    if (this.#queue.size > this.#maxQueue && entry.heapIndex >= 0 && !entry.goesFirst) {
      this.#withdraw(entry, new QueueFullError(this.#maxQueue));
    } else if (entry.value.stopWatching) {
      waiter.unannounced = this.#newcomers.push(entry);
      if (!this.#pumping) this.#announceNewcomers();
    }
    return entry;
  }

  #placeOf(entry: Entry<Waiter>, claim: Claim): Place {
    return {
      look: () => this.#look(),
      sleepMs: () => this.#sleepMs(entry),
      leave: (permit) => {
        this.#withdraw(entry, undefined);
        if (!permit) return;
        this.#parts.permits.giveBack(permit);
        this.settled(claim);
        this.freeSlot();
      },
    };
  }

  /** What the alarm does elsewhere. */
  #look(): void {
    this.#queue.liftUntil(now());
    if (!this.#pumping) void this.#drain();
  }

  /** While a reply may let it through at any time, a waiter near the front looks often. */
  #sleepMs({ heapIndex }: Entry<Waiter>): number {
    const isQuiet = this.#slots.areAllFree && !this.#pumping && !this.#queue.first;
    return Math.min(isQuiet ? BEAT_MS : Math.min(100, 10 + 5 * heapIndex), this.#opensAt - now());
  }

  /** Resolves once the store has had the settlements that wait now. */
  #flush(): Promise<void> {
    const { permits } = this.#parts;
    const lastTrip = this.#trips + Number(this.#pumping) + Number(permits.hasUnsentSettlements);
    return pollUntil(() => {
      if (this.#trips >= lastTrip) return true;
      this.#look();
      return !this.#pumping;
    });
  }

  get #opensAt(): number {
    const slotAt = this.#queue.first ? this.#slots.opensAt : Infinity;
    return Math.min(this.#queue.opensAt, slotAt, this.#parts.outage.reviewAt);
  }

  #claimOf({ value }: Entry<Waiter>): Claim {
    return this.#parts.claims.of(value.admission.demand);
  }

  #liftHolds(claim: Claim): void {
    for (const line of this.#parts.ledger.linesOf(claim, now())) this.#queue.lift(line);
  }

  #watchUrgency(entry: Entry<Waiter>): void {
    const { urgentAt = Infinity } = entry.value.admission;
    if (urgentAt === Infinity) return;
    if (urgentAt <= now()) this.#promote(entry);
    else entry.value.cancelUrgency = startTimer(urgentAt - now(), () => this.#promote(entry));
  }

  #promote(entry: Entry<Waiter>): void {
    if (entry.heapIndex >= 0) this.#queue.move(entry, entry.lane.key, { goesFirst: true });
    else Object.assign(entry, { goesFirst: true });
  }

  #reviewOutage(): void {
    const { outage } = this.#parts;
    if (outage.reviewAt === Infinity || now() < outage.reviewAt) return;
    outage.review(
      this.#queue.all().map((entry) => ({
        admission: entry.value.admission,
        fail: (error) => this.#withdraw(entry, error),
        promote: () => this.#promote(entry),
      })),
    );
  }

  #occupy(permit: Permit): Permit {
    this.#slots.take();
    if (ON_WORKERS && this.#parts.permits.isShared) permit.flush = () => this.#flush();
    return permit;
  }

  /** Takes an entry out for good. Gives its waiter, unless that has been answered already. */
  #finish(entry: Entry<Waiter>): Waiter | undefined {
    const waiter = entry.value;
    if (!waiter.stopWatching) return undefined;
    waiter.stopWatching();
    waiter.stopWatching = undefined;
    waiter.cancelUrgency?.();
    this.#forgetNewcomer(waiter);
    this.#queue.remove(entry);
    return waiter;
  }

  #withdraw(entry: Entry<Waiter>, reason: unknown): void {
    const wasFirst = entry.heapIndex === 0;
    const line = entry.lane.line?.name;
    this.#finish(entry)?.reject(reason);
    if (!wasFirst) return;
    this.#queue.lift(line);
    // Not at once: a shared signal may still be aborting those behind.
    if (this.#queue.size > 0) void Promise.resolve().then(() => this.#pump());
    else this.#alarm.clear();
  }

  #pump(): void {
    // A trip to the store would end with this request, so it is left to one that waits for it.
    if (ON_WORKERS && this.#parts.permits.isShared) return;
    if (!this.#pumping) this.#pumped = this.#drain();
  }

  /** With no store this never awaits, and so runs to its end at once. */
  async #drain(): Promise<void> {
    const { permits } = this.#parts;
    this.#pumping = true;
    for (;;) {
      this.#reviewOutage();
      const batch = this.#takeBatch();
      if (batch.length === 0 && !permits.hasUnsentSettlements) break;
      const claims = batch.map(([, claim]) => claim);
      const trip = this.#trips;
      const endLease = permits.isShared ? takeLease(() => this.#abandonTrip(batch)) : undefined;
      try {
        const outcomes = permits.isShared
          ? await permits.askStore(claims)
          : claims.map((claim) => permits.askLocally(claim));
        if (trip !== this.#trips) return;
        batch.forEach((candidate, index) => this.#apply(candidate, outcomes[index]));
      } catch (error) {
        if (trip !== this.#trips) return;
        for (const [entry] of batch) this.#finish(entry)?.reject(error);
      }
      if (!permits.isShared) continue;
      this.#trips++;
      endLease?.();
      // Under a steady load the trips to a store follow one another without end.
      this.#announceNewcomers();
      if (ON_WORKERS) break;
    }
    this.#pumping = false;
    if (this.#queue.size === 0) this.#alarm.clear();
    else this.#alarm.setFor(this.#opensAt);
    this.#announceNewcomers();
  }

  /** The request that made a trip to the store has ended, so its waiters ask again. */
  #abandonTrip(batch: Candidate[]): void {
    this.#trips++;
    this.#pumping = false;
    for (const candidate of batch) this.#apply(candidate, undefined);
  }

  #takeBatch(): Candidate[] {
    const batch: Candidate[] = [];
    const size = Math.min(this.#parts.permits.batchSize, this.#slots.free);
    for (let next; batch.length < size && (next = this.#nextCandidate());) {
      this.#queue.remove(next[0]);
      batch.push(next);
    }
    return batch;
  }

  #nextCandidate(): Candidate | undefined {
    const { claims, ledger, routes } = this.#parts;
    for (let entry; (entry = this.#queue.first);) {
      const claim = this.#claimOf(entry);
      const { admission } = entry.value;
      const key = laneKey(admission, claim, routes);
      const tooDear = claims.tooDear(claim);
      const time = now();
      const hold = this.#queue.holdOn(ledger.linesOf(claim, time), time);
      if (tooDear) this.#finish(entry)?.reject(tooDear);
      // The server has named this route's counter since the call was queued.
      else if (key !== entry.lane.key) this.#queue.move(entry, key);
      else if (!hold) return [entry, claim];
      else if (!goesApart(admission, hold, routes)) this.#queue.hold(entry, hold.line, hold, time);
    }
    return undefined;
  }

  #apply([entry, claim]: Candidate, outcome: Permit | Hold | undefined): void {
    const { permits, ledger, routes } = this.#parts;
    if (this.#closedBy) this.#finish(entry)?.reject(this.#closedBy);
    if (outcome && !isHold(outcome)) {
      const waiter = this.#finish(entry);
      this.#queue.markServed(entry);
      return waiter ? waiter.resolve(this.#occupy(outcome)) : permits.giveBack(outcome);
    }
    const { stopWatching, admission } = entry.value;
    if (!stopWatching) return;
    // What was learned during the trip to the store may have outdated the hold.
    const isCurrent =
      outcome &&
      !goesApart(admission, outcome, routes) &&
      this.#claimOf(entry).policy === claim.policy;
    const error = isCurrent && tooLong(admission, outcome);
    if (error) return this.#finish(entry)?.reject(error);
    this.#queue.putBack(entry);
    if (isCurrent && !permits.hasUnsentSettlements) {
      this.#queue.hold(entry, ledger.lineOf(outcome, claim, now()), outcome, now());
    }
  }

  /** Why an entry waits, if that is known yet. */
  #whyWaiting(entry: Entry<Waiter>): Omit<GateEvents['queued'], 'queueSize'> | undefined {
    const line = entry.lane.line?.name;
    const { reason, bucket, waitMs } =
      (line !== undefined && this.#queue.holdOn([line], now())) || {};
    return reason ? { reason, bucket, waitMs } : this.#slots.shortage;
  }

  #announceNewcomers(): void {
    for (let link = this.#newcomers.first; link; link = this.#newcomers.first) {
      const entry = link.value;
      const why = this.#whyWaiting(entry);
      if (!why) return;
      this.#forgetNewcomer(entry.value);
      this.#parts.emit('queued', { ...why, queueSize: this.#queue.size });
    }
  }

  #forgetNewcomer(waiter: Waiter): void {
    if (waiter.unannounced) this.#newcomers.remove(waiter.unannounced);
    waiter.unannounced = undefined;
  }
}
