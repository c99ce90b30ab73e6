import { now } from '../../support/clock';
import { DEFAULT_INTERVAL_MS, type PollingPolicy } from '../options';
import type { Submission } from '../submissions';
import { stepAt } from './estimate';
import type { Crowding } from './crowding';
import type { JobKind } from './job-kind';
import type { TimeLimit } from './time-limit';

/** Keeps `Retry-After: 0` from turning polling into a busy loop. */
const MIN_SERVER_INTERVAL_MS = 100;
/** While a poll costs the other calls less than this, the allowance counts as idle. */
const IDLE_COST_MS = 500;
const FIRST_FAULT_WAIT_MS = 500;

/** What a poll came to, short of the job's end. */
export interface Sighting {
  /** Whether it told that the job is running. If not, the poll failed. */
  running: boolean;
  sentAt: number;
  retryAfterMs: number | undefined;
}

/** Says when one job's next poll is due, and passes on what its polls show to its kind. */
export class Schedule {
  readonly #policy: PollingPolicy;
  readonly #limit: TimeLimit;
  readonly #kind: JobKind;
  readonly #crowding: Crowding;
  /** False when the user has set the interval. */
  readonly #plans: boolean;
  /** Whether we saw the job start. If not, its age counts from the start of the polling. */
  readonly #isNew: boolean;
  readonly #isResumed: boolean;
  readonly #startedAt: number;
  readonly #exploreMs: number | undefined;
  #last: Sighting | undefined;
  #repliedAt: number;
  #retryAfterMs: number | undefined;
  #stretch = 1;
  #faults = 0;
  /** The job's age when it was last seen running. */
  #runningMs = 0;

  constructor(
    policy: PollingPolicy,
    limit: TimeLimit,
    kind: JobKind,
    crowding: Crowding,
    { startedAt, retryAfterMs, resumed = false }: Submission,
  ) {
    this.#policy = policy;
    this.#limit = limit;
    this.#kind = kind;
    this.#crowding = crowding;
    this.#plans = policy.intervalMs === undefined && !policy.useCustomInterval;
    this.#isNew = startedAt !== undefined;
    this.#isResumed = resumed;
    this.#repliedAt = this.#startedAt = startedAt ?? now();
    this.#retryAfterMs = policy.useCustomInterval ? undefined : retryAfterMs;
    crowding.openJobs++;
    if (this.#plans) this.#exploreMs = kind.explore(this.#crowdingMs());
  }

  /** How long `dueAt` may be trusted. Other jobs end meanwhile, and the queue grows and shrinks. */
  get reviewInMs(): number {
    return this.#plans ? Math.max(1000, (now() - this.#startedAt) / 4) : Infinity;
  }

  /** The server wants no poll before this. */
  get notBefore(): number {
    return this.#repliedAt + (this.#retryAfterMs ?? 0);
  }

  dueAt(): number {
    const wantedAt = this.#repliedAt + (this.#plans ? this.#plannedMs() : this.#fixedMs());
    return Math.max(this.notBefore, Math.min(wantedAt, this.#latestAt()));
  }

  saw(sighting: Sighting): void {
    const { running, sentAt, retryAfterMs } = sighting;
    const { useCustomInterval, lowThreshold } = this.#policy;
    const { remaining } = this.#crowding.allowance();
    // A failed poll's Retry-After is an order and no hint, so nothing overrides or stretches it.
    const isOrder = !running && Boolean(retryAfterMs);
    const isLow = !isOrder && remaining !== null && remaining <= lowThreshold;
    this.#last = sighting;
    this.#repliedAt = now();
    this.#retryAfterMs = useCustomInterval && !isOrder ? undefined : retryAfterMs;
    this.#stretch = isLow ? 2 + (lowThreshold - remaining) : 1;
    this.#faults = running ? 0 : this.#faults + 1;
    if (!running) return;
    const ageMs = Math.max(1, sentAt - this.#startedAt);
    this.#kind.sawRunning(this.#runningMs, ageMs, retryAfterMs);
    this.#runningMs = ageMs;
  }

  sawSuccess(sentAt: number): void {
    // A job that we neither saw start nor saw running may have ended long ago.
    if (!this.#isNew && this.#runningMs === 0) return;
    const doneMs = Math.max(this.#runningMs, sentAt - this.#startedAt);
    const explored = this.#exploreMs !== undefined;
    this.#kind.sawDone([Math.round(this.#runningMs), Math.round(doneMs)], explored);
  }

  close(): void {
    this.#kind.forget(this.#runningMs);
    this.#crowding.openJobs--;
  }

  /** The server's wait, or else the configured one. The first poll has none of its own. */
  #fixedMs(): number {
    if (!this.#last) return 0;
    const { intervalMs = DEFAULT_INTERVAL_MS } = this.#policy;
    const namedMs = this.#retryAfterMs;
    const baseMs = namedMs === 0 ? Math.min(intervalMs, MIN_SERVER_INTERVAL_MS) : namedMs;
    return (baseMs ?? intervalMs) * this.#stretch;
  }

  #plannedMs(): number {
    const namedMs = this.#retryAfterMs;
    if (!this.#last && !this.#isNew) return 0;
    if (this.#faults > 0) {
      const backoffMs = FIRST_FAULT_WAIT_MS * 2 ** (this.#faults - 1);
      return Math.min(backoffMs, DEFAULT_INTERVAL_MS) * this.#stretch;
    }
    const crowdingMs = this.#crowdingMs();
    if (!this.#kind.isKnown && crowdingMs <= Math.max(IDLE_COST_MS, namedMs ?? 0)) {
      // With nothing learned, look at once, and then take the server's word over our first guess.
      // A bare URL may be of anything, such as an order that takes hours, and gets the usual wait.
      const isBareUrl = !this.#isNew && !this.#isResumed;
      if (!this.#last || namedMs !== undefined || isBareUrl) return this.#fixedMs();
    }
    const exploreMs = stepAt(this.#runningMs) === 0 ? this.#exploreMs : undefined;
    const ageMs = Math.min(
      exploreMs ?? Infinity,
      this.#kind.nextPollMs(this.#runningMs, crowdingMs),
    );
    const waitMs = Math.max(0, this.#startedAt + ageMs - this.#repliedAt);
    if (!this.#last) return waitMs;
    const baseMs = namedMs ?? Math.min(waitMs, DEFAULT_INTERVAL_MS);
    return Math.max(waitMs, Math.max(baseMs, MIN_SERVER_INTERVAL_MS) * this.#stretch);
  }

  #crowdingMs(): number {
    return this.#crowding.costMs(this.#kind.typicalMs);
  }

  /** No wait of our own choosing may leave the job without a last look. */
  #latestAt(): number {
    const limit = this.#limit;
    const endsAt = limit.isDefault ? limit.endsAt : Infinity;
    if (!this.#plans) return endsAt;
    const sentAt = this.#last?.sentAt ?? this.#repliedAt;
    const lastChanceAt = limit.lastChanceAt(this.#repliedAt - sentAt);
    if (this.#last && this.#repliedAt >= lastChanceAt) return endsAt;
    // Behind a queue the poll will be held up, so it leaves half of the time for that.
    const isQueue = this.#crowding.allowance().waiting > 0;
    const halfwayAt = isQueue ? (this.#repliedAt + limit.cutOffAt) / 2 : Infinity;
    return Math.min(endsAt, lastChanceAt, halfwayAt);
  }
}
