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
  const times = { lastSentAt: 30_100, heardAt: 30_300 };
  function afterOneWindow() {
    const window = inferWindow(4, 0);
    windowRefusal(window, 1, 30_000);
    for (let sent = 0; sent < 3; sent++) windowSend(window, 1, 30_000, 0);
    return window;
  }

  it('sends what passed last time, and then one by one', () => {
    expect(afterOneWindow()).toMatchObject({ size: 3, lengthMs: 30_000 });
    expect(windowAllowsAt(afterOneWindow(), 1, times)).toBe(30_300);
  });

  it('stops at that size once two windows agree', () => {
    const window = afterOneWindow();
    windowSend(window, 1, 30_300, 0);
    windowRefusal(window, 1, 60_000);
    for (let sent = 0; sent < 3; sent++) windowSend(window, 1, 60_000, 0);
    expect(windowAllowsAt(window, 1, times)).toBe(90_000);
  });
});
