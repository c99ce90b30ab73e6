import { messageOf, QueueFullError } from '../../errors/local-errors';
import { now, startTimer } from '../../support/clock';
import { debugLog } from '../../support/debug';
import { isHold, weightOf, type Claim, type Hold } from '../ledger/protocol';
import type { Meter } from '../limiters/meter';
import type { RateLimitOptions } from '../options';
import { goesApart, laneKey, tooLong, type Admission } from './admission';
import { Alarm } from './alarm';
import type { Outage } from './outage';
import type { Permit, Permits } from './permits';
import { RefusedCalls } from './refused-calls';
import type { Routes } from './routes';
import type { SleepWatch } from './sleep-watch';
import { Slots } from './slots';
import { STORE_TIMEOUT_MS } from './store-link';
import { WaitQueue, type Entry } from './wait-queue';
import { Waits, type Waiter, type WaitsParts } from './waits';

/** Sorting a longer queue is rationed: this many times at once, and then at a gap that grows with it. */
const SHORT_QUEUE = 50;
const REGROUPS_AT_ONCE = 4;
const REGROUP_MS_PER_WAITER = 0.5;

/** The longest that a last call waits for the store. By then its settlement is on its way. */
const LAST_CALL_MS = 20;

/** The parts of the gate that the scheduler asks. */
export interface SchedulerParts extends Omit<
  WaitsParts,
  'queue' | 'slots' | 'withdraw' | 'askingMs'
> {
  permits: Permits;
  routes: Routes;
  outage: Outage;
  sleep: SleepWatch;
  figures: { expiresAt: number };
  meters: readonly Meter[];
}

export type Candidate = [entry: Entry<Waiter>, claim: Claim];

/** Lets attempts through in order, as fast as the ledger, `maxConcurrent` and `minTimeMs` allow. */
export class Scheduler {
  readonly queue = new WaitQueue<Waiter>();
  readonly refused = new RefusedCalls<Entry<Waiter>>(this.#place.bind(this));
  readonly slots: Slots;
  readonly waits: Waits;
  protected readonly parts: SchedulerParts;
  protected isPumping = false;
  /** How many trips to the store have ended. */
  protected trips = 0;
  readonly #options: RateLimitOptions;
  readonly #alarm: Alarm;
  readonly #maxQueue: number;
  readonly #debug = debugLog();
  #regroupAt = -Infinity;
  #cancelRegroup: (() => void) | undefined;
  #pumped: Promise<void> | undefined;
  #closedBy: Error | undefined;

  constructor(options: RateLimitOptions, parts: SchedulerParts) {
    const { queue } = this;
    const slots = (this.slots = new Slots(options, parts.outage));
    const askingMs = 2 * (options.storeTimeoutMs ?? STORE_TIMEOUT_MS) + 1;
    this.waits = new Waits({
      ...parts,
      queue,
      slots,
      askingMs,
      withdraw: this.withdraw.bind(this),
    });
    // With a store every call waits for its answer, so there must be room for one.
    this.#maxQueue = Math.max(options.maxQueue ?? 100_000, Number(parts.permits.isShared));
    this.#options = options;
    this.parts = parts;
    this.#alarm = new Alarm(parts.meters, (dueAt) => {
      queue.liftUntil(Math.max(dueAt, now()));
      this.pump();
    });
  }

  /** Gives no promise when there is no wait, which is the common case. */
  admit(admission: Admission): Permit | Promise<Permit> {
    const { claims, permits } = this.parts;
    this.noticeSleep();
    const claim = claims.of(admission.demand);
    const tooDear = claims.tooDear(claim);
    if (tooDear) throw tooDear;
    if (this.queue.size === 0 && !permits.isShared && this.slots.free > 0) {
      const permit = permits.askLocally(claim);
      if (!isHold(permit)) return this.#occupy(permit, admission);
    }
    return this.wait(admission, claim);
  }

  /** After what may have been a sleep of the machine, no wait is believed without a look. */
  noticeSleep(): void {
    const { sleep, ledger, figures } = this.parts;
    if (!sleep.hasStepped()) return;
    ledger.doubt(now());
    figures.expiresAt = -Infinity;
    this.queue.liftUntil(Infinity);
    if (this.queue.size > 0) this.pump();
  }

  /** For when a store is back. Alone we saw only our own calls, and may have guessed far too long. */
  liftGuesses(): void {
    this.queue.liftGuesses();
    this.pump();
  }

  /** Whether a claim would go at once, as far as this process knows. */
  isOpenTo(claim: Claim): boolean {
    const { ledger } = this.parts;
    const time = now();
    const hold = this.queue.holdOn(ledger.linesOf(claim, time), time) ?? ledger.holdOn(claim, time);
    return !hold && this.slots.free > 0;
  }

  /** Has those who wait for what a request drew on ask again, now that it has been settled. */
  settled(...claims: Claim[]): void {
    if (this.queue.size === 0 && !this.parts.permits.isShared) return;
    for (const claim of claims) this.#liftHolds(claim);
    this.pump();
  }

  /**
   * Sorts the waiters anew, after the server has shown a counter that was not known. Where it shows
   * one after another, a long queue is sorted at intervals, and its front as each is reached.
   */
  regroup(): void {
    const time = now();
    const gapMs = this.queue.size > SHORT_QUEUE ? this.queue.size * REGROUP_MS_PER_WAITER : 0;
    this.#cancelRegroup?.();
    if (gapMs > 0 && time < this.#regroupAt) {
      const later = (): void => {
        this.#regroupAt = now();
        this.regroup();
        this.pump();
      };
      this.#cancelRegroup = startTimer(this.#regroupAt - time, later, { background: true });
      return;
    }
    this.#regroupAt = Math.max(this.#regroupAt, time - REGROUPS_AT_ONCE * gapMs) + gapMs;
    for (const entry of this.queue.all()) this.#changesLane(entry, this.#claimOf(entry));
  }

  freeSlot(): void {
    const wasFull = this.slots.shortage?.reason === 'concurrency';
    this.slots.release();
    if (wasFull && this.queue.size > 0) this.pump();
  }

  /** Rejects all who wait, and resolves once the store has been told all there is. */
  async close(reason: Error): Promise<void> {
    this.#closedBy = reason;
    for (const entry of this.queue.all()) this.#fail(entry, reason);
    this.#alarm.clear();
    this.#cancelRegroup?.();
    this.parts.permits.close();
    await this.flush();
  }

  protected wait(admission: Admission, claim: Claim): Promise<Permit> {
    return new Promise((resolve, reject) => this.enqueue(admission, claim, resolve, reject));
  }

  /** Resolves once the store has had the settlements that wait now. */
  protected flush(): Promise<void> | undefined {
    return this.#pumped;
  }

  protected enqueue(
    admission: Admission,
    claim: Claim,
    resolve: Waiter['resolve'],
    reject: Waiter['reject'],
  ): Entry<Waiter> {
    const { demand, scope, goesFirst, isPoll, urgentAt } = admission;
    const { priority, tenant } = demand;
    // A job that has been submitted is not given up for a bound that was meant for calls.
    const maxWaitMs = demand.maxWaitMs ?? (isPoll ? Infinity : this.#options.maxWaitMs) ?? Infinity;
    const waiter: Waiter = { admission, resolve, reject, maxWaitMs, queuedAt: now() };
    const joiner = { priority, goesFirst, urgentAt, tenant, isPoll, weight: weightOf(claim) };
    const entry = this.queue.add(waiter, joiner, laneKey(admission, claim, this.parts.routes));
    waiter.stopWatching = scope.onAbort((reason) => this.withdraw(entry, reason));
    this.parts.outage.watch(admission);
    // A hold was about the cost of another, and one who jumps the queue may fit.
    if (priority > 0 || goesFirst) this.#liftHolds(claim);
    else this.#watchUrgency(entry);
    if (admission.refusals) this.refused.add(entry, admission.refusals);
    this.pump();
    if (this.queue.size > this.#maxQueue && entry.heapIndex >= 0 && !goesFirst) {
      this.withdraw(entry, new QueueFullError(this.#maxQueue));
    } else if (entry.value.stopWatching) {
      this.waits.join(entry);
      if (!this.isPumping) this.waits.update();
    }
    return entry;
  }

  protected withdraw(entry: Entry<Waiter>, reason: unknown): void {
    const { line, entries } = entry.lane;
    const wasFirst = entries.first === entry;
    this.#fail(entry, reason);
    if (!wasFirst) return;
    this.queue.lift(line?.name);
    // Not at once: a shared signal may still be aborting those behind.
    if (this.queue.size > 0) void Promise.resolve().then(() => this.pump());
    else this.#alarm.clear();
  }

  protected pump(): void {
    if (!this.isPumping) this.#pumped = this.#drain();
  }

  protected get tripsInRow(): number {
    return Infinity;
  }

  protected get opensAt(): number {
    const slotAt = this.queue.first ? this.slots.opensAt : Infinity;
    return Math.min(this.queue.opensAt, slotAt, this.parts.outage.reviewAt);
  }

  protected get alarmAt(): number {
    return this.opensAt;
  }

  protected async askStore(batch: Candidate[]): Promise<(Permit | Hold | undefined)[]> {
    const { permits, routes } = this.parts;
    const isNew = batch.some(([{ value }]) => !routes.factOf(value.admission.demand.route));
    const verdicts = await permits.askStore(
      batch.map(([, claim]) => claim),
      isNew,
    );
    const [first] = verdicts;
    if (!first || !isHold(first) || !first.routes) return verdicts;
    routes.adopt(first.routes.facts);
    this.regroup();
    return [];
  }

  protected apply([entry, claim]: Candidate, verdict: Permit | Hold | undefined): void {
    const { permits, ledger, routes, names } = this.parts;
    const waiter = entry.value;
    const { admission } = waiter;
    if (this.#closedBy) this.#fail(entry, this.#closedBy);
    if (verdict && !isHold(verdict)) {
      if (!this.#finish(entry, true)) return permits.giveBack(verdict);
      return waiter.resolve(this.#occupy(verdict, admission, waiter.queuedAt));
    }
    if (!waiter.stopWatching) return;
    // What was learned during the trip to the store may have outdated the hold.
    const isCurrent =
      verdict &&
      !goesApart(admission, verdict, routes) &&
      this.#claimOf(entry).policy === claim.policy;
    if (isCurrent && verdict.reason === 'limit') this.waits.warnOfDefault(verdict.bucket, claim);
    const error = isCurrent && tooLong(admission, verdict, names);
    if (error) return this.#fail(entry, error);
    this.queue.putBack(entry);
    // One who has come meanwhile and goes before it may cost less.
    if (isCurrent && !permits.hasUnsentSettlements && entry.lane.entries.first === entry)
      this.queue.hold(entry, ledger.lineOf(verdict, claim, now()), verdict, now());
  }

  #claimOf({ value }: Entry<Waiter>): Claim {
    return this.parts.claims.of(value.admission.demand);
  }

  #liftHolds(claim: Claim): void {
    const lines = this.parts.ledger.linesOf(claim, now(), this.#options.reserve);
    for (const line of lines) this.queue.lift(line);
  }

  /** Moves an entry whose route's counter the server has named since it was queued. */
  #changesLane(entry: Entry<Waiter>, claim: Claim): boolean {
    const key = laneKey(entry.value.admission, claim, this.parts.routes);
    if (key === entry.lane.key) return false;
    this.queue.move(entry, key);
    this.waits.recount(entry);
    return true;
  }

  #watchUrgency(entry: Entry<Waiter>): void {
    const { urgentAt = Infinity } = entry;
    if (urgentAt === Infinity) return;
    entry.value.cancelUrgency?.();
    if (urgentAt <= now()) this.#place(entry);
    else entry.value.cancelUrgency = startTimer(urgentAt - now(), () => this.#place(entry));
  }

  #place(entry: Entry<Waiter>, goesFirst = true): void {
    if (entry.heapIndex < 0) entry.goesFirst = goesFirst;
    else this.queue.move(entry, entry.lane.key, goesFirst);
    if (!goesFirst) this.#watchUrgency(entry);
  }

  #reviewOutage(): void {
    const { outage } = this.parts;
    if (outage.reviewAt === Infinity || now() < outage.reviewAt) return;
    outage.review(
      this.queue.all().map((entry) => ({
        admission: entry.value.admission,
        fail: (error) => this.withdraw(entry, error),
        promote: () => this.#place(entry),
      })),
    );
  }

  #occupy(permit: Permit, { demand }: Admission, queuedAt?: number): Permit {
    this.slots.take();
    if (permit.storeTicket?.hasAnswered) this.parts.outage.noteAnswerToOthers();
    if (permit.storeTicket) permit.flush = this.#flushIfLast;
    this.#debug?.('sent', {
      ...this.parts.names.ofCall(demand),
      waitedMs: now() - (queuedAt ?? now()),
    });
    return permit;
  }

  /** A process may exit as soon as its last call ends, and the others would wait for its reply. */
  readonly #flushIfLast = (): Promise<void> | undefined => {
    if (!this.isPumping || this.queue.size > 0 || !this.slots.areAllFree) return undefined;
    return new Promise((resolve) => {
      const cancel = startTimer(LAST_CALL_MS, resolve);
      void this.#pumped!.then(() => resolve(cancel()));
    });
  };

  /** Takes an entry out for good. Gives false if its waiter has been answered already. */
  #finish(entry: Entry<Waiter>, isServed = false): boolean {
    const waiter = entry.value;
    if (!waiter.stopWatching) return false;
    waiter.stopWatching();
    waiter.stopWatching = undefined;
    waiter.cancelUrgency?.();
    this.refused.delete(entry);
    this.waits.leave(entry);
    this.queue.remove(entry, isServed);
    return true;
  }

  #fail(entry: Entry<Waiter>, reason: unknown): void {
    const { admission, reject } = entry.value;
    if (!this.#finish(entry)) return;
    // A caller's own reason for an abort may hold anything.
    this.#debug?.('not sent', {
      ...this.parts.names.ofCall(admission.demand),
      why: admission.scope.aborted ? 'aborted' : messageOf(reason),
    });
    reject(reason);
  }

  /** With no store this never awaits, and so runs to its end at once. */
  async #drain(): Promise<void> {
    const { permits } = this.parts;
    this.isPumping = true;
    this.noticeSleep();
    for (const lastTrip = this.trips + this.tripsInRow; this.trips < lastTrip;) {
      this.#reviewOutage();
      const batch = this.#takeBatch();
      if (batch.length === 0 && !permits.hasUnsentSettlements) break;
      try {
        const verdicts = permits.isShared
          ? await this.askStore(batch)
          : batch.map(([, claim]) => permits.askLocally(claim));
        batch.forEach((candidate, index) => this.apply(candidate, verdicts[index]));
      } catch (error) {
        for (const [entry] of batch) this.#fail(entry, error);
      }
      if (!permits.isShared) continue;
      this.trips++;
      // Under a steady load the trips to a store follow one another without end.
      this.waits.update();
    }
    this.isPumping = false;
    if (this.queue.size === 0) this.#alarm.clear();
    else this.#alarm.setFor(this.alarmAt);
    this.waits.update();
  }

  #takeBatch(): Candidate[] {
    const batch: Candidate[] = [];
    const size = Math.min(this.parts.permits.batchSize, this.slots.free);
    for (let next; batch.length < size && (next = this.#nextCandidate());) {
      this.queue.take(next[0]);
      batch.push(next);
    }
    return batch;
  }

  #nextCandidate(): Candidate | undefined {
    const { claims, ledger, routes } = this.parts;
    for (let entry; (entry = this.queue.first);) {
      const claim = this.#claimOf(entry);
      const tooDear = claims.tooDear(claim);
      const time = now();
      const hold = this.queue.holdOn(ledger.linesOf(claim, time), time);
      if (tooDear) this.#fail(entry, tooDear);
      else if (this.#changesLane(entry, claim)) continue;
      else if (!hold) return [entry, claim];
      else if (!goesApart(entry.value.admission, hold, routes))
        this.queue.hold(entry, hold.line, hold, time);
    }
    return undefined;
  }
}
