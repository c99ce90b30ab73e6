import { now } from '../../support/clock';
import { BEAT_MS, ON_WORKERS, pollUntil, takeLease } from '../../support/workers';
import type { Claim, Hold } from '../ledger/protocol';
import type { Admission } from './admission';
import type { Permit } from './permits';
import { Scheduler, type Candidate } from './scheduler';
import type { Entry } from './wait-queue';
import type { Waiter } from './waits';

/**
 * The scheduler on Cloudflare Workers, where one request may answer another's waiter but cannot
 * wake it. Each waiter looks for itself on its own timer, and makes any trip to the store.
 */
class WorkersScheduler extends Scheduler {
  protected override async wait(admission: Admission, claim: Claim): Promise<Permit> {
    let answer: { permit?: Permit; reason?: unknown } | undefined;
    const entry = this.enqueue(
      admission,
      claim,
      (permit) => (answer = { permit }),
      (reason) => (answer = { reason }),
    );
    const leave = (): void => {
      this.#leave(entry, answer?.permit);
      answer = {};
    };
    const isAnswered = (): boolean => {
      if (!answer) this.#look();
      return answer !== undefined;
    };
    const endLease = takeLease(leave);
    try {
      await admission.scope.race(pollUntil(isAnswered, () => this.#sleepMs(entry)));
    } catch (reason) {
      leave();
      throw reason;
    } finally {
      endLease?.();
    }
    if ('reason' in answer!) throw answer.reason;
    const { permit } = answer!;
    // It was taken for dead, and has lost its place.
    if (!permit) return this.admit(admission);
    if (this.parts.permits.isShared) permit.flush = () => this.flush();
    return permit;
  }

  /** A trip to the store would end with this request, so it is left to one that waits for it. */
  protected override pump(): void {
    if (!this.parts.permits.isShared) super.pump();
  }

  /** The next trip is left to a request that needs it. */
  protected override get tripsInRow(): number {
    return 1;
  }

  /** Each waiter keeps its own time, so the alarm only watches the limits. */
  protected override get alarmAt(): number {
    return Infinity;
  }

  /** If the request that makes a trip ends, its waiters ask again, and the trip never settles. */
  protected override askStore(batch: Candidate[]): Promise<(Permit | Hold | undefined)[]> {
    return new Promise((resolve) => {
      let isLost = false;
      const endLease = takeLease(() => {
        isLost = true;
        this.trips++;
        this.isPumping = false;
        for (const candidate of batch) this.apply(candidate, undefined);
      });
      const answer = super.askStore(batch);
      const end = (): void => {
        endLease?.();
        if (!isLost) resolve(answer);
      };
      answer.then(end, end);
    });
  }

  protected override flush(): Promise<void> {
    const { permits } = this.parts;
    const lastTrip = this.trips + Number(this.isPumping) + Number(permits.hasUnsentSettlements);
    return pollUntil(() => {
      if (this.trips >= lastTrip) return true;
      this.#look();
      return !this.isPumping;
    });
  }

  /** Leaves the queue, and hands back a permit that was granted and not collected. */
  #leave(entry: Entry<Waiter>, permit: Permit | undefined): void {
    this.withdraw(entry, undefined);
    if (!permit) return;
    this.parts.permits.giveBack(permit);
    this.settled(permit.claim);
    this.freeSlot();
  }

  #look(): void {
    this.queue.liftUntil(now());
    super.pump();
  }

  /** While a reply may let it through at any time, a waiter near the front looks often. */
  #sleepMs({ heapIndex }: Entry<Waiter>): number {
    const isQuiet = this.slots.areAllFree && !this.isPumping && !this.queue.first;
    return Math.min(isQuiet ? BEAT_MS : Math.min(100, 10 + 5 * heapIndex), this.opensAt - now());
  }
}

/** The scheduler for this runtime. */
export const RuntimeScheduler: typeof Scheduler = ON_WORKERS ? WorkersScheduler : Scheduler;
