import type { CurrentWindow } from '../current-window';
import type { History } from '../history';
import type { Sample } from '../sample';
import type { WindowLength } from '../window-length';

/** What every model may know of a quota. */
export interface Facts {
  limit: number;
  history: History;
  /** As it was before the sample that is being learned. */
  window: CurrentWindow;
  length: WindowLength;
  /** When the request that brought the newest reading was sent, and what it was told. */
  readFrom: number;
  remaining: number;
  /** When that reading had been taken. */
  readBy: number;
  /** The refill, where the server names it. */
  refillPerMs?: number;
  /** When a request last ended that the server may not have counted, such as a refused one. */
  blurredAt?: number;
}

/** Whether the server has counted just what we sent since `time`. */
export function isExactSince({ blurredAt = -Infinity }: Facts, time: number): boolean {
  return blurredAt < time;
}

/** What a sample shows beside its figures. */
export interface Findings {
  /** The reset was put off before it was due. */
  moved: boolean;
  /** Two resets were less than a window apart. */
  cutShort: boolean;
  /** What looked like a new window still counts the use of the last. */
  carried: boolean;
  /** Little was back at the reset, which so means only that the next request is. */
  stillSpent: boolean;
  /** Requests count for far longer than the resets say, which so name only the next request. */
  outlived: boolean;
  /** Some came back before the reset. Beside others, no count of our own would show that. */
  trickled: boolean;
  /** All was back at the reset. */
  wholeAgain: boolean;
  /** Set for the first sample of a new window: our own total that was counted before it. */
  countedBefore?: number;
  /** Whether it is such a sample, and came right after the last window's end. */
  prompt: boolean;
  /** Whether its request's cost is known, and not an estimate. */
  costIsKnown: boolean;
  /** Whether we know all that the server counted in the last window, so that more left than expected is evidence. */
  exact: boolean;
}

/** One way in which a quota may come back. Its state is plain data, so that a store can keep it. */
export interface Model<State> {
  open(sample: Sample, facts: Facts): State;
  /** Gives how much more was used than our requests explain, or nothing if it cannot be this way. */
  learn(state: State, sample: Sample, facts: Facts, findings: Findings): number | undefined;
  /** When our own total may reach `total`. `Infinity` if only another reading can tell. */
  allowsAt(state: State, total: number, facts: Facts): number;
}
