import { openCandidates } from '../../../src/rate-limit/quota/models';
import { fixedWindow } from '../../../src/rate-limit/quota/models/fixed-window';
import { refutesCounter } from '../../../src/rate-limit/quota/models/rivals';
import { slidingCounter } from '../../../src/rate-limit/quota/models/sliding-counter';
import { slidingWindow } from '../../../src/rate-limit/quota/models/sliding-window';
import { ignoreReset, tokenBucket } from '../../../src/rate-limit/quota/models/token-bucket';
import { times } from '../../helpers/promises';
import { factsAfter, NOTHING, sampleAt } from './facts';

/** Four requests at 0 s and six at 3 s, which have spent the quota. */
function spent(model, last = sampleAt(3000, 0, 10), length?) {
  const facts = factsAfter([...times(4, () => 0), ...times(6, () => 3000)], last, length);
  const state = model.open(last, facts);
  return {
    allowsAt: (more) => Math.round(model.allowsAt(state, 10 + more, facts)),
    learn: (sample, findings = {}) =>
      model.learn(state, sample, facts, { ...NOTHING, ...findings }),
  };
}

describe('a fixed window', () => {
  it('gives all back at its reset, and the next lot a window after those were sent', () => {
    expect([1, 10, 11].map(spent(fixedWindow).allowsAt)).toEqual([10_000, 10_000, Infinity]);
  });

  it('puts down to others what a new window shows beyond our own', () => {
    expect(spent(fixedWindow).learn(sampleAt(10_000, 6, 11, 20_000), { countedBefore: 10 })).toBe(
      3,
    );
  });

  it.each(['moved', 'carried', 'cutShort', 'stillSpent', 'trickled'])(
    'is ruled out by a reset that is %s',
    (finding) => {
      expect(spent(fixedWindow).learn(sampleAt(4000, 0, 10), { [finding]: true })).toBeUndefined();
    },
  );
});

describe('a sliding window', () => {
  it('gives each request back a window after it was sent', () => {
    expect([1, 4, 5, 10].map(spent(slidingWindow).allowsAt)).toEqual([
      10_000, 10_000, 13_000, 13_000,
    ]);
  });

  it('fits a reading that shows only the oldest as gone', () => {
    expect(spent(slidingWindow).learn(sampleAt(10_001, 3, 11, 13_000))).toBe(0);
  });

  it('goes by the counts, whatever the reset says', () => {
    expect(spent(slidingWindow).learn(sampleAt(10_001, 3, 11, 20_000))).toBe(0);
  });

  it('is ruled out when more is back than it can have let go', () => {
    expect(spent(slidingWindow).learn(sampleAt(10_001, 9, 11, 20_000))).toBeUndefined();
  });

  it('finds its length from the first request that no longer counts', () => {
    const log = spent(slidingWindow, sampleAt(3000, 0, 10), { overMs: 3000 });
    expect(log.allowsAt(1)).toBe(Infinity);
    log.learn(sampleAt(8200, 4, 10));
    expect(log.allowsAt(5)).toBe(11_000);
  });

  it('keeps the length that the counts have shown, if the resets later suggest less', () => {
    const length = { overMs: 3500, learnedMs: 10_000 };
    const log = spent(slidingWindow, sampleAt(3000, 0, 10), length);
    log.learn(sampleAt(9500, 0, 10));
    length.learnedMs = 4000;
    expect(log.allowsAt(1)).toBe(10_000);
  });
});

describe('a sliding counter', () => {
  it('gives nothing back until its reset, and then evenly', () => {
    expect([1, 5].map(spent(slidingCounter).allowsAt)).toEqual([11_000, 15_000]);
  });

  it('is ruled out when a new window has forgotten the last at once', () => {
    const findings = { prompt: true, countedBefore: 10 };
    expect(spent(slidingCounter).learn(sampleAt(10_001, 0, 11, 20_000), findings)).toBeDefined();
    expect(spent(slidingCounter).learn(sampleAt(10_001, 9, 11, 20_000), findings)).toBeUndefined();
  });

  it('is ruled out by a second reset within a window, but not by what may still be the first', () => {
    const findings = { cutShort: true };
    const stillFirst = { ...sampleAt(9500, 1, 11, 10_500), resetFrom: 9500 };
    expect(spent(slidingCounter).learn(stillFirst, findings)).toBeDefined();
    expect(spent(slidingCounter).learn(sampleAt(10_001, 0, 11, 12_000), findings)).toBeUndefined();
  });
});

describe('a sliding counter whose reset is rounded', () => {
  it('lets steady use fade, though the end of its window may be anywhere', () => {
    const last = { ...sampleAt(2900, 0, 30, 3900), resetFrom: 2900 };
    const sends = times(30, (index) => 100 * index);
    const facts = factsAfter(sends, last, { overMs: 0 });
    const counter = slidingCounter.open(last, facts);
    expect(Math.round(slidingCounter.allowsAt(counter, 35, facts))).toBe(3400);
  });
});

it.each([
  ['room that only the window expected', sampleAt(10_001, 3, 11), true],
  ['room that the counter expected soon', sampleAt(10_001, 1, 11), false],
  ['room that the window did not expect', sampleAt(10_001, 6, 11), false],
])('whether %s speaks against a counter', (_name, sample, does) => {
  const last = sampleAt(3000, 0, 10);
  const facts = factsAfter([...times(4, () => 0), ...times(6, () => 3000)], last);
  const candidates = openCandidates(last, facts, ['slidingWindow', 'slidingCounter']);
  expect(refutesCounter(candidates, sample, facts, false)).toBe(does);
});

it.each([
  [12_000, true],
  [10_500, false],
  [19_000, false],
])('a refusal at %d ms is one that only the counter did not expect: %s', (at, is) => {
  const last = sampleAt(9000, 0, 10);
  const facts = factsAfter(
    times(10, () => 9000),
    last,
  );
  const candidates = openCandidates(last, facts, ['slidingWindow', 'slidingCounter']);
  expect(refutesCounter(candidates, sampleAt(at, 0, 11), facts, true)).toBe(is);
});

describe('a token bucket', () => {
  const unnamed = () => ({ overMs: 0 });

  it('refills at the rate of its named window', () => {
    expect([1, 5].map(spent(tokenBucket).allowsAt)).toEqual([4000, 8000]);
  });

  it('takes the lowest rate that a reset allows when no window is named', () => {
    // Over 9 are missing, and they are back within 9 s.
    expect(spent(tokenBucket, sampleAt(3000, 0, 10, 12_000), unnamed()).allowsAt(2)).toBe(5000);
  });

  it('never holds more than its limit, however long it has stood', () => {
    expect(spent(tokenBucket).allowsAt(21)).toBe(Infinity);
  });

  it('is ruled out when the reset does not grow with what is used', () => {
    const bucket = spent(tokenBucket, sampleAt(0, 9, 1), unnamed());
    expect(bucket.learn(sampleAt(3000, 0, 10))).toBeUndefined();
  });

  it.each([
    [4, true],
    [9, false],
  ])('that names its next request 1 s off, with %d back in 2 s, stands: %s', (left, stands) => {
    const last = sampleAt(3000, 0, 10, 4000);
    const facts = { ...factsAfter([3000], last, { overMs: 1000 }), readFrom: 3000, remaining: 0 };
    const bucket = tokenBucket.open(last, facts);
    ignoreReset(bucket);
    const findings = { ...NOTHING, costIsKnown: false };
    const unexplained = tokenBucket.learn(bucket, sampleAt(5000, left, 11), facts, findings);
    expect(unexplained !== undefined).toBe(stands);
  });

  it('refills in steps, and so promises nothing, if no rate fits and yet its reset moves', () => {
    const bucket = spent(tokenBucket, sampleAt(0, 9, 1), unnamed());
    expect(bucket.learn(sampleAt(3000, 0, 10), { moved: true })).toBe(0);
    expect(bucket.allowsAt(1)).toBe(Infinity);
  });
});
