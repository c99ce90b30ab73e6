import type { Sample } from './sample';
import { TOLERANCE } from './series';

/**
 * What is left of a quota at any time is `base + returned - sent`, where `returned` is all that a
 * model says has come back and `sent` is our own total. Readings only ever correct `base`.
 */
export interface Balance {
  base: number;
  /** The lowest `remaining - returned` among the latest readings, whose order is unknown. */
  lowest: number;
  /** The most that the latest reading allows `base` to be. */
  most: number;
  /** When `base` last had to be lowered. An older reading cannot undo that. */
  loweredAt: number;
}

/** @param mostReturned - The most that had come back when the sample was taken. */
export function openBalance(sample: Sample, mostReturned: number): Balance {
  const lowest = sample.remaining - mostReturned;
  const most = sample.mostRemaining - mostReturned + sample.likelyCounted;
  return { base: lowest + sample.counted, lowest, most, loweredAt: sample.from };
}

/**
 * Brings the balance in line with a sample, in whatever order the replies came. Gives how much more
 * has been used than our own requests explain.
 */
export function reconcile(
  balance: Balance,
  sample: Sample,
  leastReturned: number,
  mostReturned: number,
): number {
  const left = sample.remaining - mostReturned;
  balance.lowest = sample.alone ? left : Math.min(balance.lowest, left);
  // One of the answered requests arrived last, and the others were counted in what it was told.
  const afterAnswered = balance.lowest + sample.answered;
  const least = Math.max(left + sample.counted, afterAnswered);
  const most = (balance.most = sample.mostRemaining - leastReturned + sample.likelyCounted);
  if (balance.base > most + TOLERANCE) {
    const unexplained = balance.base - most;
    // Beside others a margin is kept anyway, and erring low here would count their use twice.
    balance.base = sample.isShared ? most : Math.min(least, most);
    balance.loweredAt = sample.by;
    return unexplained;
  }
  balance.base = Math.max(balance.base, sample.from >= balance.loweredAt ? least : afterAnswered);
  return 0;
}

/**
 * Takes in a slow reply, whose request a newer reading has counted already. Where that one left a
 * doubt about the order of our requests, this one may settle it.
 */
export function catchUp(
  balance: Balance,
  { remaining, counted, answered, isShared }: Sample,
): void {
  const byItself = isShared ? -Infinity : Math.min(remaining + counted, balance.most);
  balance.base = Math.max(balance.base, balance.lowest + answered, byItself);
}
