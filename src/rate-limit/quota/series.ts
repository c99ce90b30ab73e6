import { EPSILON } from '../limiters/meter';

/** Absorbs rounding in sums of many fractional amounts. */
export const TOLERANCE = 1e-6;
/** Steps are not merged while there are fewer than this. */
const MIN_STEPS = 128;
/** A step may then span this part of its age, so that an hour fits in about a thousand. */
const SPAN_PER_AGE = 0.01;

/** A rise to `total`, somewhere from `from` to `to`. */
export type Step = [from: number, to: number, total: number];

/** A running total over time. Old steps are merged, so a query gives a bound and says which. */
export interface Series {
  steps: Step[];
  mergeAt: number;
}

export function createSeries(): Series {
  return { steps: [], mergeAt: MIN_STEPS };
}

export function totalOf({ steps }: Series): number {
  return steps[steps.length - 1]?.[2] ?? 0;
}

/** The number of steps whose `field` is at most `value`. */
function countUpTo(steps: Step[], field: 0 | 1 | 2, value: number): number {
  let low = 0;
  for (let high = steps.length; low < high;) {
    const middle = (low + high) >> 1;
    if (steps[middle]![field] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function totalAfter(steps: Step[], count: number): number {
  return count > 0 ? steps[count - 1]![2] : 0;
}

/** What the total had surely reached at `time`. */
export function atLeast({ steps }: Series, time: number): number {
  return totalAfter(steps, countUpTo(steps, 1, time));
}

/** What the total may have reached at `time`. */
export function atMost({ steps }: Series, time: number): number {
  return totalAfter(steps, countUpTo(steps, 0, time));
}

/** The step that took the total past `total`. */
export function stepPast({ steps }: Series, total: number): Step | undefined {
  return steps[countUpTo(steps, 2, total + EPSILON)];
}

/** When the total had surely reached `total`, or `Infinity` if it has not. */
export function timeOf(series: Series, total: number): number {
  if (total <= EPSILON) return -Infinity;
  return stepPast(series, total - 2 * EPSILON)?.[1] ?? Infinity;
}

/** @param keepMs - Steps older than this become one. */
export function add(series: Series, amount: number, time: number, keepMs: number): void {
  const last = series.steps[series.steps.length - 1];
  if (last && time <= last[1]) last[2] += amount;
  else series.steps.push([time, time, totalOf(series) + amount]);
  if (series.steps.length >= series.mergeAt) mergeOldSteps(series, time, keepMs);
}

function mergeOldSteps(series: Series, now: number, keepMs: number): void {
  const merged: Step[] = [];
  for (const step of series.steps) {
    const last = merged[merged.length - 1];
    const ageMs = now - step[1];
    if (last && (ageMs > keepMs || step[1] - last[0] <= ageMs * SPAN_PER_AGE)) {
      last[1] = step[1];
      last[2] = step[2];
    } else {
      merged.push(step);
    }
  }
  series.steps = merged;
  series.mergeAt = merged.length + MIN_STEPS;
}
