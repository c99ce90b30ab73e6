/** Past this, `setTimeout` overflows and fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A real timer may fire a millisecond or two early. A fake one may fire with no time gone by. */
const EARLY_MS = 50;

/** A correction of the wall clock is mostly smaller, and a shorter sleep costs little. */
const SHORTEST_STEP_MS = 5000;

let offsetMs = 0;
let latest = 0;

/**
 * Milliseconds on the clock that all waits use. A change of the system time does not move it, and it
 * never goes back, not even when a test switches between fake and real timers.
 */
export function now(): number {
  const time = performance.now() + offsetMs;
  if (time >= latest) return (latest = time);
  offsetMs += Math.ceil(latest - time);
  return now();
}

/**
 * Some fake timers fire without advancing `performance.now()`. This moves our clock to the time that
 * the timer was due, or else the wait would start over for ever.
 */
export function catchUpTo(dueAt: number): void {
  const earlyMs = dueAt - now();
  if (earlyMs > EARLY_MS) offsetMs += Math.ceil(earlyMs);
}

/** Milliseconds since 1970, for what other processes and servers read. */
export function wallNow(): number {
  return Date.now();
}

/**
 * Gives a function that says how far the wall clock has run ahead of ours since it was last called,
 * as it does while the machine sleeps. Less than a few seconds counts as 0.
 */
export function watchWallClock(): () => number {
  let leadMs = wallNow() - now();
  return () => {
    const stepMs = wallNow() - now() - leadMs;
    leadMs += stepMs;
    return stepMs >= SHORTEST_STEP_MS ? stepMs : 0;
  };
}

/**
 * Calls `callback` after `delayMs`, however long that is. Returns a function that cancels it.
 * A `background` timer does not keep the process alive.
 */
export function startTimer(
  delayMs: number,
  callback: () => void,
  options?: { background: boolean },
): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (leftMs: number): void => {
    timer =
      leftMs > MAX_TIMER_MS
        ? setTimeout(() => arm(leftMs - MAX_TIMER_MS), MAX_TIMER_MS)
        : setTimeout(callback, Math.ceil(leftMs));
    // Browsers give a number, which has no `unref`.
    if (options?.background) timer.unref?.();
  };
  arm(Math.max(0, delayMs));
  return () => clearTimeout(timer);
}
