import timers from 'node:timers';
import { callable, count, positiveCount, shape } from '../../checks/checks';
import { wallNow } from '../../support/clock';
import { installClock, type Restore } from './globals';
import { startDrift, wallClockLeadMs } from './machine';
import { watchRealWork } from './real-work';
import { VirtualClock } from './virtual-clock';

/** The start and the bounds of virtual time. */
export interface VirtualTimeOptions {
  /** What `Date.now()` gives at the start. Default: what it gives now. */
  startEpochMs?: number | undefined;
  /** How many timers may fire before the body counts as endless. Default 1,000,000. */
  maxTimers?: number | undefined;
  /** The real time to wait for anything but a timer before giving up on it. Default 2,000. */
  stuckAfterMs?: number | undefined;
}

const checkOptions = shape<VirtualTimeOptions>({
  startEpochMs: count,
  maxTimers: positiveCount,
  stuckAfterMs: positiveCount,
});

// Taken at load and from the module, where a test runner's fake timers do not reach.
const { setImmediate: realSetImmediate, setTimeout: realSetTimeout } = timers;

/** Resolves once every promise that can settle has. */
const nextTurn = (): Promise<void> => new Promise((resolve) => realSetImmediate(resolve));
const realMillisecond = (): Promise<void> => new Promise((resolve) => realSetTimeout(resolve, 1));

/** Work this many turns long is worth sleeping for, rather than spinning. */
const SPIN_TURNS = 100;

let isRunning = false;

/**
 * Runs `body` on a clock that jumps to the next timer whenever the program is idle, and gives its
 * result. Timers still set at the end are dropped. Sockets are not waited for: use `createTestApi`.
 *
 * @example
 * await withVirtualTime(() => new Promise((resolve) => setTimeout(resolve, 3_600_000)));
 */
export async function withVirtualTime<T>(
  body: () => T | PromiseLike<T>,
  options: VirtualTimeOptions = {},
): Promise<T> {
  callable(body, 'body');
  checkOptions(options, '');
  const { startEpochMs = wallNow(), maxTimers = 1_000_000, stuckAfterMs = 2000 } = options;
  if (isRunning) {
    throw new Error('withVirtualTime is already running: calls cannot nest or overlap');
  }

  isRunning = true;
  const restores: Restore[] = [];
  try {
    const clock = new VirtualClock();
    const isBusy = watchRealWork(restores);
    restores.push(startDrift());
    installClock(clock, () => startEpochMs + clock.elapsedMs + wallClockLeadMs(), restores);
    const result = Promise.resolve(body());
    await drive(result, clock, isBusy, { maxTimers, stuckAfterMs });
    return await result;
  } finally {
    for (const restore of restores.reverse()) restore();
    isRunning = false;
  }
}

/** Fires timers, one per idle turn, until `result` settles. */
async function drive(
  result: Promise<unknown>,
  clock: VirtualClock,
  isBusy: () => boolean,
  { maxTimers, stuckAfterMs }: { maxTimers: number; stuckAfterMs: number },
): Promise<void> {
  let isSettled = false;
  const settle = (): void => void (isSettled = true);
  result.then(settle, settle);
  const giveUp = (reason: string): Error =>
    new Error(`withVirtualTime gave up after ${clock.elapsedMs} ms of virtual time: ${reason}`);

  for (let fired = 0; ; fired += 1) {
    await nextTurn();
    // Counted in sleeps and not on a clock, so that a loaded machine gets longer.
    for (let turns = 0; !isSettled && (!clock.hasTimers || isBusy()); turns += 1) {
      if (turns >= SPIN_TURNS + stuckAfterMs) {
        throw giveUp(
          clock.hasTimers
            ? `the program was never idle in ${stuckAfterMs} ms of real time (stuckAfterMs)`
            : 'no timer is set, and the body waits for something that does not happen',
        );
      }
      if (turns >= SPIN_TURNS) await realMillisecond();
      await nextTurn();
    }
    if (isSettled) return;
    if (fired === maxTimers) {
      throw giveUp(`${maxTimers} timers fired (maxTimers), and the body has not finished`);
    }
    clock.fireNext();
  }
}
