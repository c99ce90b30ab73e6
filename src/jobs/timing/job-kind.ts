import {
  AGES_MS,
  LAST_STEP,
  stepAt,
  estimate,
  typicalMs,
  type Chances,
  type Endings,
} from './estimate';
import { planPolls, type Plan } from './plan';

/** A job's age at the last poll that found it running, or 0, and at the one that found it done. */
export type Span = [runningMs: number, doneMs: number];

export const MAX_SPANS = 48;
/** The weight of a span beside the next newer one. */
const FADE = 0.95;
/** With the allowance idle, a poll is worth making if it saves this share of the job's time. */
const IDLE_PRICE = 0.02;
/** After this many jobs in a row were done at their first poll, one is polled much earlier. */
const STREAK_TO_EXPLORE = 3;
/** A job that ends this far into the early tail of the estimate suggests that it is out of date. */
const SURPRISE = 0.1;
/** Unfinished jobs count as at most this many samples in all, as they are mostly the slow ones. */
const RUNNING_WEIGHT = 6;

interface Forecast {
  chances: Chances;
  typicalMs: number;
  /** By price, rounded. */
  plans: Map<number, Plan>;
}

/** What is known of how long one kind of job takes, and so when to poll the next. */
export class JobKind {
  /** Oldest first. */
  #spans: Span[] = [];
  /** How many unfinished jobs were last seen running at each step. */
  readonly #running = new Map<number, number>();
  #runningJobs = 0;
  #leastGapMs = 0;
  #streak = 0;
  #forecast: Forecast | undefined;

  get spans(): readonly Span[] {
    return this.#spans;
  }

  set spans(spans: readonly Span[]) {
    this.#spans = spans.slice(-MAX_SPANS);
    this.#forecast = undefined;
  }

  get isKnown(): boolean {
    return this.#spans.length > 0;
  }

  get typicalMs(): number {
    return this.#currentForecast().typicalMs;
  }

  /**
   * The age at which to poll a job that was last seen running at `runningMs`.
   *
   * @param crowdingMs - What one more poll costs the other calls.
   */
  nextPollMs(runningMs: number, crowdingMs: number): number {
    const { chances, typicalMs, plans } = this.#currentForecast();
    const level = Math.round(2 * Math.log2(1 + crowdingMs));
    let plan = plans.get(level);
    if (!plan) {
      const roundedMs = 2 ** (level / 2);
      const priceMs = (ageMs: number): number =>
        roundedMs + IDLE_PRICE * Math.max(ageMs, typicalMs);
      plans.set(level, (plan = planPolls(chances, priceMs, this.#leastGapMs)));
    }
    // Past the last step the gaps keep growing at the same rate.
    return Math.max(AGES_MS[plan[stepAt(runningMs)]!]!, runningMs * (1 + IDLE_PRICE));
  }

  /**
   * An early age for a new job's first poll, if it is time to try one. Jobs that are done at their
   * first poll may have become far quicker, and only an earlier poll can tell.
   */
  explore(crowdingMs: number): number | undefined {
    const ageMs = (this.#spans.at(-1)?.[1] ?? 0) / 2;
    if (stepAt(ageMs) === 0) return undefined;
    // The more that a poll in vain costs beside what it may save, the longer the streak must be.
    const cost = (crowdingMs + this.#leastGapMs) / ageMs;
    if (cost >= 1 || this.#streak < Math.round(STREAK_TO_EXPLORE * (1 + 3 * cost)))
      return undefined;
    this.#streak = 0;
    return ageMs;
  }

  /** Notes that a job, last seen running at `beforeMs`, still runs at `ageMs`. */
  sawRunning(beforeMs: number, ageMs: number, retryAfterMs = 0): void {
    this.forget(beforeMs);
    this.#count(ageMs, 1);
    if (retryAfterMs !== this.#leastGapMs) this.#forecast?.plans.clear();
    this.#leastGapMs = retryAfterMs;
  }

  /** Takes a job that was last seen running at `ageMs` out of those that run. */
  forget(ageMs: number): void {
    this.#count(ageMs, -1);
  }

  /** @param explored - Whether its first poll was placed by `explore`. */
  sawDone(span: Span, explored: boolean): void {
    const [runningMs, doneMs] = span;
    const atFirstPoll = stepAt(runningMs) === 0;
    this.#streak = atFirstPoll ? this.#streak + (explored ? STREAK_TO_EXPLORE : 1) : 0;
    const isOutdated = explored && atFirstPoll && this.#chanceBy(doneMs) < SURPRISE;
    this.spans = [...this.#spans.slice(isOutdated ? -STREAK_TO_EXPLORE : 0), span];
  }

  #chanceBy(ageMs: number): number {
    const { chances } = this.#currentForecast();
    return chances.slice(0, stepAt(ageMs) + 1).reduce((sum, chance) => sum + chance);
  }

  #count(ageMs: number, change: number): void {
    const step = stepAt(ageMs);
    if (step === 0 || step === LAST_STEP) return;
    const count = (this.#running.get(step) ?? 0) + change;
    if (count > 0) this.#running.set(step, count);
    else this.#running.delete(step);
    const before = this.#runningJobs;
    this.#runningJobs += change;
    if (Math.max(before, this.#runningJobs) > 1) this.#forecast = undefined;
  }

  #currentForecast(): Forecast {
    if (this.#forecast) return this.#forecast;
    const chances = estimate([...this.#ofFinished(), ...this.#ofRunning()]);
    return (this.#forecast = { chances, typicalMs: typicalMs(chances), plans: new Map() });
  }

  #ofFinished(): Endings[] {
    return this.#spans.map(([runningMs, doneMs], index, { length }) => {
      const by = Math.max(1, stepAt(doneMs));
      const after = Math.min(stepAt(runningMs), by - 1);
      return { after, by, weight: FADE ** (length - 1 - index) };
    });
  }

  #ofRunning(): Endings[] {
    // One job alone says nothing about the others, and must not put off its own polls.
    const each = Math.min(this.#runningJobs - 1, RUNNING_WEIGHT) / this.#runningJobs;
    return Array.from(this.#running, ([after, count]) => ({
      after,
      by: LAST_STEP,
      weight: count * each,
    }));
  }
}
