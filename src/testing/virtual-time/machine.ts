import { finite, nonNegative } from '../../checks/checks';
import { wallNow } from '../../support/clock';
import type { Restore } from './globals';

/** One reading of the API's two clocks. */
export interface ApiTime {
  monotonicMs: number;
  epochMs: number;
}

/** How far the client's clocks have parted from true time. There is one during virtual time. */
let drift: { sleptMs: number; steppedMs: number } | undefined;

/** Lets the client's machine sleep and have its clock set, until the returned function is called. */
export function startDrift(): Restore {
  drift = { sleptMs: 0, steppedMs: 0 };
  return () => (drift = undefined);
}

/** What the client's wall clock shows beyond the time that its timers have seen. */
export const wallClockLeadMs = (): number => (drift ? drift.sleptMs + drift.steppedMs : 0);

/** The time at the API, which neither sleeps with the client nor has its clock set. */
export function apiNow(skewMs = 0): ApiTime {
  return {
    monotonicMs: performance.now() + (drift?.sleptMs ?? 0),
    epochMs: wallNow() - (drift?.steppedMs ?? 0) + skewMs,
  };
}

function driftFor(caller: string): NonNullable<typeof drift> {
  if (!drift) throw new Error(`${caller} works only inside withVirtualTime`);
  return drift;
}

/**
 * Suspends the client's machine, as a closed laptop or a frozen function is. `Date.now()` and every
 * test API move on by `durationMs`, while `performance.now()` and the timers do not.
 */
export function sleepMachine(durationMs: number): void {
  nonNegative(durationMs, 'durationMs');
  driftFor('sleepMachine').sleptMs += durationMs;
}

/** Sets the client's `Date.now()` forward, or back if negative. No time passes, here or at an API. */
export function stepWallClock(byMs: number): void {
  finite(byMs, 'byMs');
  driftFor('stepWallClock').steppedMs += byMs;
}
