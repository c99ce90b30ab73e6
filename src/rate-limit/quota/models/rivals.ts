/*
 * Almost any reading fits both a sliding window and a sliding counter, and keeping to both wastes
 * much of the quota. So the counter is dropped where it was wrong and the window was right.
 */
import type { Sample } from '../sample';
import { roughLengthOf } from '../window-length';
import type { Candidates } from '.';
import type { Facts } from './model';
import { slidingCounter } from './sliding-counter';
import { slidingWindow } from './sliding-window';

/** A counter may expect what is left this part of a window too late. */
const LATE_PART = 0.25;

/** Whether the window foresaw a refusal that the counter did not, or room that the counter did not. */
export function refutesCounter(
  { fixedWindow, slidingWindow: log, slidingCounter: counter }: Candidates,
  { from, by, counted, remaining }: Sample,
  facts: Facts,
  isRefused: boolean,
): boolean {
  if (fixedWindow || !log || !counter) return false;
  if (isRefused)
    return (
      slidingWindow.allowsAt(log, counted, facts) > from &&
      slidingCounter.allowsAt(counter, counted, facts) <= from
    );
  const total = counted + remaining;
  return (
    remaining > 0 &&
    slidingWindow.allowsAt(log, total, facts) <= by &&
    slidingCounter.allowsAt(counter, total, facts) > by + LATE_PART * roughLengthOf(facts.length)
  );
}
