import fc from 'fast-check';
import type { Measure } from '../../../src/rate-limit/silent/estimate';
import { beginMeasure, measurePace } from '../../../src/rate-limit/silent/measure';
import { createPace, hurry, intervalAt, paceSend } from '../../../src/rate-limit/silent/pace';
import {
  createPassLog,
  logFailure,
  logSend,
  passedBy,
} from '../../../src/rate-limit/silent/pass-log';

/** A pace, with the calls that the ledger makes on it. */
function setUp() {
  const pace = createPace();
  let measure: Measure | undefined;
  const refuse = (at: number, { again = false, namedMs = 0 } = {}) => {
    paceSend(pace, 1, 0, at);
    logFailure(pace.log, 1, at);
    if (!measure || !again) measure = beginMeasure(pace, measure, at);
    measurePace(pace, measure, { sentAt: at, namedMs, resumeAt: at + namedMs, isRepeat: again });
  };
  const pass = (count: number, from: number, gapMs: number) => {
    for (let sent = 0; sent < count; sent++) paceSend(pace, 1, 0, from + sent * gapMs);
  };
  return { pace, pass, refuse, perSecond: (at = pace.since) => 1000 / intervalAt(pace, at) };
}

describe('the pace after a refusal', () => {
  it('is what the window held, over the time until it was last seen full', () => {
    const { pass, refuse, perSecond } = setUp();
    pass(60, 0, 10);
    for (const at of [600, 2000, 10_000, 30_000]) refuse(at, { again: at > 600 });
    expect(perSecond()).toBeCloseTo(2);
  });

  it('leaves out the slow start of a run', () => {
    const { pass, refuse, perSecond } = setUp();
    pass(10, 0, 900);
    pass(100, 9000, 10);
    refuse(10_000);
    refuse(11_000, { again: true });
    expect(perSecond()).toBeGreaterThan(25);
    expect(perSecond()).toBeLessThanOrEqual(50);
  });

  it("comes down to a bucket's refill once two runs agree on it", () => {
    const { pass, refuse, perSecond } = setUp();
    pass(100, 0, 10);
    refuse(1000, { namedMs: 1000 });
    for (const from of [1000, 3000]) {
      pass(4, from + 1000, 250);
      refuse(from + 2000, { namedMs: 1000 });
    }
    expect(perSecond()).toBeGreaterThanOrEqual(2);
    expect(perSecond()).toBeLessThan(2.5);
  });

  it("is not sunk by a sliding window's first trickle after a burst", () => {
    const { pass, refuse, perSecond } = setUp();
    pass(100, 0, 7);
    refuse(700);
    refuse(1100, { again: true });
    pass(5, 2000, 10);
    refuse(2050);
    expect(perSecond()).toBeGreaterThan(10);
  });

  it('is at least 10 a second if nothing has passed yet', () => {
    const { refuse, perSecond } = setUp();
    refuse(0);
    expect(perSecond()).toBe(10);
  });

  it('is always a number within its bounds, and never faster than the one that was refused', () => {
    const step = fc.record({
      passed: fc.nat(40),
      gapMs: fc.constantFrom(0, 1, 50, 3000),
      namedMs: fc.constantFrom(0, 0, 1000, 30_000),
    });
    const property = fc.property(fc.array(step, { minLength: 1, maxLength: 12 }), (steps) => {
      const { pace, pass, refuse } = setUp();
      let at = 0;
      for (const { passed, gapMs, namedMs } of steps) {
        pass(passed, at, gapMs);
        at += passed * gapMs;
        const triedMs = intervalAt(pace, at);
        refuse(at, { namedMs });
        expect(pace.intervalMs).toBeGreaterThanOrEqual(Math.max(0.25, triedMs));
        expect(pace.intervalMs).toBeLessThanOrEqual(120_000);
        expect(pace.riseMs > 0 && pace.riseMs < Infinity).toBe(true);
        at += namedMs;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('a pace rises', () => {
  it('as time passes, with no call sent', () => {
    const gaps = [0, 80_000, 104_000, 300_000].map((at) => intervalAt(createPace(1000), at));
    expect(gaps.map(Math.round)).toEqual([1000, 995, 496, 0]);
  });

  it('no faster than a refusal can stop it, also after a short lull', () => {
    const pace = createPace();
    hurry(pace, 16, 0);
    let sent = 0;
    for (let at = 5000; at < 5400 && sent < 1000; at = Math.max(at, pace.nextAt), sent++)
      paceSend(pace, 1, 0, at);
    // 25 fit in 400 ms at that gap, and the rate may double in that time.
    expect(sent).toBeGreaterThan(25);
    expect(sent).toBeLessThan(50);
  });

  it('by no more than 15% a send where the gaps are long', () => {
    const pace = createPace();
    hurry(pace, 400, 0);
    const gaps = [5000, 5340, 5629].map((at) => (paceSend(pace, 1, 0, at), pace.gapMs));
    expect(gaps.map(Math.round)).toEqual([340, 289, 246]);
  });
});

describe('the log of what has passed', () => {
  it('takes a refusal out of every later count', () => {
    const log = createPassLog();
    for (const at of [0, 100, 200, 300]) logSend(log, 2, at);
    logFailure(log, 2, 100);
    expect([50, 150, 250, 350].map((at) => passedBy(log, at))).toEqual([2, 2, 4, 6]);
  });

  it('stays small over a day', () => {
    const log = createPassLog();
    for (let at = 0; at < 86_400_000; at += 500) logSend(log, 1, at);
    expect(log.points.length).toBeLessThan(100);
  });
});
