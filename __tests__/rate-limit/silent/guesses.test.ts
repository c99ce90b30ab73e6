import { createNetwork } from '../../../src/rate-limit/quota/network';
import {
  capAcceptance,
  capRefusal,
  createCap,
} from '../../../src/rate-limit/silent/concurrency-cap';
import {
  inferWindow,
  windowAllowsAt,
  windowRefusal,
  windowSend,
} from '../../../src/rate-limit/silent/inferred-window';
import { noteAcceptance, noteRefusal } from '../../../src/rate-limit/silent/learn';
import { createPace, paceSend } from '../../../src/rate-limit/silent/pace';
import { beginsStrayTest, straySend, takeStray } from '../../../src/rate-limit/silent/strays';
import { times } from '../../helpers/promises';

describe('a cap on concurrent calls', () => {
  const later = { sent: 100, stillOut: 8 };

  it('tries one more once it has held, and steps back if that is refused', () => {
    const cap = createCap(8, 10);
    for (let mark = 11; mark < 15; mark++) capAcceptance(cap, { mark, atSend: 8 });
    expect(cap.size).toBe(9);
    expect(capRefusal(cap, { mark: 20, atSend: 9 }, later)).toBe('cap');
    expect(cap.size).toBe(8);
  });

  it('is a limit on the rate if refusals go on while few are out', () => {
    expect(capRefusal(createCap(8, 10), { mark: 20, atSend: 3 }, later)).toBe('rate');
  });
});

describe('a window from the waits that refusals name', () => {
  const one = { cost: 1 };
  function afterOneWindow(sent) {
    const window = inferWindow(10, 0);
    windowRefusal(window, true, 30_000);
    for (let index = 0; index < sent; index++) windowSend(window, 1, 30_000, 0);
    return window;
  }

  it('spreads what passed last time over five seconds, and then tries more at that pace', () => {
    expect(afterOneWindow(1)).toMatchObject({ size: 10, lengthMs: 30_000 });
    expect(windowAllowsAt(afterOneWindow(4), one, 30_000)).toBe(32_000);
    expect(windowAllowsAt(afterOneWindow(10), one, 40_000)).toBe(40_500);
  });

  it('stops at that size once two windows agree', () => {
    const window = afterOneWindow(10);
    windowRefusal(window, true, 60_000);
    for (let sent = 0; sent < 10; sent++) windowSend(window, 1, 60_000, 0);
    expect(windowAllowsAt(window, one, 65_000)).toBe(90_000);
  });

  it('leaves a reserve untouched', () => {
    expect(windowAllowsAt(afterOneWindow(9), { cost: 1, reserve: 0.1 }, 35_000)).toBe(60_000);
  });

  it('is no window if the next one holds a single request', () => {
    expect(windowRefusal(afterOneWindow(1), true, 60_000)).toBe(false);
  });

  it('bears one short wait early in a window, but not two', () => {
    const window = afterOneWindow(5);
    expect([32_000, 35_000].map((at) => windowRefusal(window, true, at))).toEqual([true, false]);
  });
});

describe('stray refusals', () => {
  const ignoring = () => ({
    needed: 1,
    waitMs: 0,
    ignored: { until: 120_000, credit: 3, share: 0.25 },
  });

  it('are ignored for as long as they stay a small share of what is sent', () => {
    const strays = ignoring();
    const ignored = times(50, () => {
      times(8, () => straySend(strays, 0));
      return takeStray(strays, 0, 1000);
    });
    expect(ignored).not.toContain(false);
  });

  it('are a limit when they come in a row, and are then tested for less often', () => {
    const strays = ignoring();
    expect(times(4, () => takeStray(strays, 0, 1000))).toEqual([true, true, true, false]);
    expect(strays.needed).toBe(6);
  });

  it.each([
    [160, false],
    [161, true],
  ])('are tested for at once when they have slowed a pace of 100 ms to %d: %s', (ms, begins) => {
    const streak = { mark: 0, intervalMs: 100, refused: 3, lone: 3 };
    const guesses = {
      pace: createPace(ms),
      closure: { since: 0, mark: 40, firstMark: 40, rounds: 1, refused: 1, isOver: true },
      strays: { needed: 24, waitMs: 0, streak },
    };
    const ended = { cost: 1, now: 0, mark: { sent: 50, settled: 49 } };
    expect(beginsStrayTest(guesses, 0, ended)).toBe(begins);
  });

  it('are a limit when one names a longer wait than they did', () => {
    expect(takeStray(ignoring(), 30_000, 1000)).toBe(false);
  });
});

it('takes 503s at the end of each known window for the limit, and not for outages', () => {
  const guesses = {
    pace: createPace(400),
    measure: { before: { windowMs: 60_000 } },
    recursUntil: 1,
  };
  const wasOutage = [0, 120_000, 2_000_000].map((since) => {
    const closure = { since, mark: 1, rounds: 4, mayBeOutage: true };
    const ended = { sentAt: since + 4000, mark: { sent: 2 } };
    return noteAcceptance(Object.assign(guesses, { closure }), ended);
  });
  expect(wasOutage).toEqual([false, false, true]);
});

it.each([
  [1000, 250],
  [60_000, 6000],
  [3_600_000, 30_000],
])('after a bare refusal in a known window of %d ms, rests for %d ms', (windowMs, restMs) => {
  const guesses = { pace: createPace(400), measure: { full: [0, 0], after: { windowMs } } };
  paceSend(guesses.pace, 1, 0, 0);
  const ended = { cost: 1, sentAt: 0, now: 0, sent: 1, stillOut: 0, network: createNetwork() };
  const mark = { sent: 1, settled: 0 };
  noteRefusal(guesses, { ...ended, mark }, { pauseMs: 0, backoffMs: 500 });
  expect(guesses.pace.nextAt).toBe(restMs);
});
