import { countedBefore, weigh } from '../../../src/rate-limit/quota/evidence';
import {
  followWindow,
  learnIfLate,
  learnOfCost,
  learnOfOthers,
  learnReading,
  noteFigures,
  noteNewest,
  place,
} from '../../../src/rate-limit/quota/learn';
import { learnLength, learnLengthBounds } from '../../../src/rate-limit/quota/learn-length';
import { evidenceOf, network, quotaOf, readingOf, replyAt, send } from './build';
import { sampleAt } from './facts';
import {
  learnFromNextWindow,
  learnFromOpener,
  type WindowLength,
} from '../../../src/rate-limit/quota/window-length';

const refused = { refusal: { pauseMs: 1000 } };

describe('noteFigures', () => {
  it('takes the window and the refill that a reading names', () => {
    const quota = quotaOf();
    noteFigures(quota, readingOf(8, 9000, { windowMs: 10_000, refillPerSecond: 2 }), replyAt(1));
    expect([quota.length.namedMs, quota.refillPerMs]).toEqual([10_000, 0.002]);
  });

  it.each([
    [undefined, 31],
    [10, 10],
  ])('raises a limit of %s to the most that was left, unless it is named', (limit, after) => {
    const quota = quotaOf(readingOf(9, 10_000, { limit }));
    for (const remaining of [30, 5]) noteFigures(quota, readingOf(remaining), replyAt(1));
    expect(quota.limit).toBe(after);
  });

  it.each([
    [5000, 1000],
    [5001, 0],
  ])('takes %d left as rounded to %d', (remaining, grain) => {
    const quota = { ...quotaOf(), grain: 1000 };
    noteFigures(quota, readingOf(remaining), replyAt(1));
    expect(quota.grain).toBe(grain);
  });

  it.each([
    [true, 0],
    [false, 3],
  ])('accounts for unreported requests only by a reply that came alone (%s)', (alone, left) => {
    const quota = { ...quotaOf(), unreported: 3 };
    noteFigures(quota, readingOf(5), replyAt(1, { alone }));
    expect(quota.unreported).toBe(left);
  });

  it.each([
    ['an acceptance', {}, 4000],
    ['only a refusal', refused, undefined],
  ])('keeps or drops a reset that %s names', (_name, reply, resetInMs) => {
    const quota = quotaOf(readingOf(9));
    expect(noteFigures(quota, readingOf(0, 4000), replyAt(1, reply)).resetInMs).toBe(resetInMs);
    expect(quota.hasReset).toBe(resetInMs !== undefined);
  });
});

describe('place', () => {
  it('mends the reset before it places a refusal that came too early', () => {
    const quota = quotaOf(readingOf(0, 10_000));
    const { reading, reply } = send(quota, 10_000, readingOf(0, 0), refused);
    expect(place(quota, reading, reply, network)).toMatchObject({
      wasEarly: true,
      sample: { resetBy: 11_000 },
    });
  });

  it('adds a second to the very reset that proves to be rounded down', () => {
    const quota = quotaOf(readingOf(9, 10_000, { windowMs: 10_000 }));
    const { reading, reply } = send(quota, 500, readingOf(8, 9000, { resetSlackMs: 1000 }));
    expect([place(quota, reading, reply, network).sample.resetBy, quota.padMs]).toEqual([
      10_500, 1000,
    ]);
  });
});

describe('weigh', () => {
  const signs = ['isOpener', 'prompt', 'wholeAgain', 'moved', 'cutShort', 'stillSpent', 'outlived'];

  it.each([
    ['more of the same window', 1000, readingOf(8, 9000), 'same', []],
    ['a reset that was put off', 1000, readingOf(8, 12_000), 'moved', ['moved']],
    ['a new window', 11_500, readingOf(9, 10_000), 'next', ['isOpener', 'prompt', 'wholeAgain']],
    ['a new window after a lull', 11_501, readingOf(9, 10_000), 'next', ['isOpener']],
    ['a new window that others have used', 10_000, readingOf(6, 10_000), 'next', ['prompt']],
    ['two resets close together', 12_000, readingOf(8, 1000), 'next', ['cutShort']],
    ['a reset that brought little', 10_000, readingOf(1, 10_000), 'next', ['prompt', 'stillSpent']],
    ['use that outlasts two windows', 24_000, readingOf(1, 10_000), 'next', ['outlived']],
  ])('tells %s', (_name, at, reading, relation, shown) => {
    const evidence = evidenceOf(quotaOf(), at, reading);
    expect([evidence.relation, signs.filter((sign) => evidence[sign])]).toEqual([relation, shown]);
    expect(evidence.countedBefore).toBe(relation === 'next' ? 1 : undefined);
  });

  it('sees no new window in a refusal that came too early', () => {
    const quota = quotaOf();
    const early = { ...send(quota, 10_000, readingOf(0, 500), refused), wasEarly: true };
    expect(weigh(quota, early)).toMatchObject({ prompt: false, countedBefore: undefined });
  });

  it.each([
    [{}, undefined, true],
    [{ isEstimate: true }, undefined, false],
    [{}, 5000, false],
    [{}, 500, true],
  ])('takes %j, with a request of unknown fate at %s, as exact: %s', (reply, blurredAt, exact) => {
    const quota = { ...quotaOf(), blurredAt };
    expect(evidenceOf(quota, 12_000, readingOf(9, 10_000), reply).exact).toBe(exact);
  });

  it.each([
    [10_000, 2],
    [9000, 1],
  ])('counts what surely came before a window that shows at %d', (at, total) => {
    const quota = quotaOf();
    send(quota, 1000, readingOf(8));
    expect(countedBefore(quota, send(quota, at, readingOf(9)).sample)).toBe(total);
  });
});

describe('learnIfLate', () => {
  it.each([
    ['same', 8, false, 0],
    ['earlier', 9, true, 0],
    ['earlier', 8, true, 1],
  ])('of a reply from the %s window with %d left', (relation, remaining, isLate, unreported) => {
    const quota = quotaOf();
    const evidence = { ...evidenceOf(quota, 1000, readingOf(remaining, 9000)), relation };
    expect([learnIfLate(quota, evidence), quota.unreported]).toEqual([isLate, unreported]);
  });

  it('lets a reply that a newer one has overtaken settle a doubt in the balance', () => {
    const quota = { ...quotaOf(), readFrom: 2000 };
    Object.assign(quota.confirmed, { base: 9, lowest: 7 });
    expect(learnIfLate(quota, evidenceOf(quota, 1000, readingOf(8, 9000)))).toBe(true);
    expect(quota.confirmed.base).toBe(10);
  });
});

describe('learnOfOthers', () => {
  it.each([
    ["a model's error alone", {}, 0, 3, undefined],
    ['a fall beyond our own', {}, 2, 3, [3, true, 0]],
    ['a refusal', refused, 0, 0, [1, false, 1]],
  ])('from %s', (_name, reply, beyondOwn, unexplained, known) => {
    const quota = quotaOf();
    learnOfOthers(
      quota,
      evidenceOf(quota, 1000, readingOf(5, 9000), reply),
      beyondOwn,
      unexplained,
    );
    const { sharing } = quota;
    expect(sharing && [sharing.others, sharing.isSure, sharing.inRow]).toEqual(known);
  });

  it('puts a fall down to our own requests overtaking, up to four in a window', () => {
    const quota = quotaOf();
    const evidence = evidenceOf(quota, 1000, readingOf(5, 9000));
    evidence.sample.mostCounted += 9;
    learnOfOthers(quota, evidence, 4, 0);
    expect([quota.sharing, quota.window.excused]).toEqual([undefined, 4]);
    learnOfOthers(quota, evidence, 1, 0);
    expect(quota.sharing).toMatchObject({ others: 1, isSure: true });
  });
});

it.each([
  ['the fall between two readings', 2000, {}, { used: 160, calls: 2 }],
  ['nothing from a refusal', 2000, refused, { used: 100, isGuess: true }],
  ['nothing across a reset', 10_000, {}, { used: 100, isGuess: true }],
])('learnOfCost takes %s', (_name, at, reply, estimate) => {
  const tokens = (remaining, resetInMs) =>
    readingOf(remaining, resetInMs, { unit: 'tokens', limit: 5000 });
  const quota = quotaOf(tokens(4900, 10_000), ['fixedWindow']);
  learnOfCost(quota, evidenceOf(quota, 1000, tokens(4820, 9000), { totals: [1, 0, 1] }));
  learnOfCost(quota, evidenceOf(quota, at, tokens(4660, 8000), { totals: [1, 0, 3], ...reply }));
  expect(quota.estimate).toMatchObject(estimate);
});

describe('learnLengthBounds', () => {
  function lengthAfter(quota, at, given, more = {}) {
    const { reading, sample, reply } = send(quota, at, given, more);
    learnLengthBounds(quota, reading, sample, reply);
    return quota.length;
  }

  it('drops a configured length that a reset is further off than', () => {
    const quota = quotaOf(readingOf(9, 10_000, { configuredMs: 15_000 }));
    expect(lengthAfter(quota, 1000, readingOf(8, 20_000))).toMatchObject({
      overMs: 19_999,
      configuredMs: undefined,
    });
  });

  it('takes the age of a window that still names the same instant', () => {
    const rounded = { resetAt: 50_000, resetSlackMs: 2000 };
    const quota = quotaOf(readingOf(9, 2000, rounded));
    expect(lengthAfter(quota, 1500, readingOf(8, 500, rounded)).overMs).toBe(1500);
  });

  it.each([
    [1000, true],
    [5000, false],
  ])('keeps a sliding window whose refusals put its end off by %d ms: %s', (byMs, isKept) => {
    const quota = quotaOf(readingOf(0));
    lengthAfter(quota, 1000, readingOf(0), { refusal: { pauseMs: 9000 } });
    lengthAfter(quota, 2000, readingOf(0), { refusal: { pauseMs: 8000 + byMs } });
    expect(quota.candidates.slidingWindow !== undefined).toBe(isKept);
  });

  it('leaves the round trip out of the length that a refusal names', () => {
    const slow = { sentAt: 1800, now: 2100, refusal: { pauseMs: 4000 } };
    expect(lengthAfter(quotaOf(readingOf(0)), 1800, readingOf(0), slow).learnedMs).toBe(5000);
  });

  it.each([
    ['that others had opened', 0, true],
    ['that we opened', 9, false],
  ])('doubts a length that a refusal has raised, in a window %s', (_name, left, isInflated) => {
    const quota = quotaOf(readingOf(left));
    quota.length.learnedMs = 5000;
    lengthAfter(quota, 6000, readingOf(0), { refusal: { pauseMs: 9000 } });
    expect(quota.length.isInflated).toBe(isInflated);
  });

  it.each([
    ['the age of a request that still counts', 8, {}, 4000],
    ['nothing from one that no longer does', 9, {}, 0],
    ['nothing from a cost that is a guess', 8, { isEstimate: true }, 0],
  ])('with no reset, takes %s', (_name, remaining, reply, overMs) => {
    expect(lengthAfter(quotaOf(readingOf(9)), 4000, readingOf(remaining), reply).overMs).toBe(
      overMs,
    );
  });

  it.each([
    [{ pauseMs: 26_000 }, 30_000],
    [{ pauseMs: 26_000, backoffMs: 30_000 }, undefined],
  ])('takes the end of a wait that the server named, and not of a backoff (%j)', (refusal, ms) => {
    expect(lengthAfter(quotaOf(readingOf(9)), 4000, readingOf(0), { refusal }).learnedMs).toBe(ms);
  });

  it('no longer expects the end of a window that has outlasted its length', () => {
    const quota = quotaOf(readingOf(9));
    quota.length.learnedMs = quota.window.endsBy = 3000;
    expect([lengthAfter(quota, 4000, readingOf(8)).learnedMs, quota.window.endsBy]).toEqual([
      undefined,
      undefined,
    ]);
  });
});

describe('learnLength', () => {
  it.each([
    ['a window that follows at once', ['fixedWindow'], 10_000, 8, {}, 10_000],
    ['one after a lull', ['fixedWindow'], 15_000, 8, {}, undefined],
    ['a refusal', ['fixedWindow'], 10_000, 0, refused, undefined],
    ['a bucket that was not spent', ['tokenBucket'], 10_000, 8, {}, undefined],
    ['an older request in a sliding window', ['slidingWindow'], 10_000, 8, {}, undefined],
    ['the only request in a sliding window', ['slidingWindow'], 10_000, 9, {}, 10_000],
  ])('from the reset of %s', (_name, models, at, remaining, reply, learnedMs) => {
    const quota = quotaOf(undefined, models);
    learnLength(quota, evidenceOf(quota, at, readingOf(remaining, 10_000), reply));
    expect(quota.length.learnedMs).toBe(learnedMs);
  });

  it.each([
    ['exact ones lose the part of a second', ['fixedWindow'], 21_230, 1000, 11_000],
    ['rounded ones lose a second if it may open on use', ['fixedWindow'], 21_000, 2000, 10_000],
    ['a counter is on the clock', ['slidingCounter'], 21_000, 2000, 11_000],
  ])('from two instants: %s', (_name, models, resetAt, resetSlackMs, learnedMs) => {
    const quota = quotaOf(readingOf(5, 10_000, { resetAt: 10_000, resetSlackMs }), models);
    const reading = readingOf(5, resetAt - 10_000, { resetAt, resetSlackMs });
    learnLength(quota, evidenceOf(quota, 10_000, reading));
    expect(quota.length.learnedMs).toBe(learnedMs);
  });

  it.each([
    [9, 6000],
    [7, undefined],
  ])('with no reset, only when all is back (%d left)', (remaining, learnedMs) => {
    const quota = quotaOf(readingOf(5));
    learnLength(quota, evidenceOf(quota, 6200, readingOf(remaining)));
    expect(quota.length.learnedMs).toBe(learnedMs);
  });
});

describe('followWindow', () => {
  it('ends a window one length after the oldest request that it counts', () => {
    const vague = { windowMs: 1000, resetSlackMs: 1000 };
    const quota = quotaOf(readingOf(9, 1000, vague));
    // The first request turns out to have been in the window before.
    for (const [at, left] of [
      [200, 9],
      [400, 8],
      [600, 7],
    ])
      followWindow(quota, evidenceOf(quota, at, readingOf(left, 1000, vague)));
    expect(quota.window.endsBy).toBe(1200);
  });

  it('keeps the end that a refusal named, where no reset names one', () => {
    const quota = Object.assign(quotaOf(readingOf(9)), { retryAt: 7000 });
    followWindow(quota, evidenceOf(quota, 1000, readingOf(8)));
    expect(quota.window.endsBy).toBe(7000);
  });

  it.each([
    [
      'narrows the same one',
      1000,
      readingOf(8, 8980),
      { openedBy: 0, endsBy: 9980, lowestRemaining: 8 },
    ],
    [
      'opens the next where the last ended',
      10_200,
      readingOf(9, 10_000),
      { opensAt: 10_000, openedFrom: 10_200, endsBy: 20_200, countedBefore: 1 },
    ],
    [
      'notes what was answered before one that came early',
      5000,
      readingOf(8, 2000),
      { opensAt: 0, openedBy: 5000, answeredBefore: 1 },
    ],
  ])('%s', (_name, at, reading, window) => {
    const quota = quotaOf();
    followWindow(quota, evidenceOf(quota, at, reading));
    expect(quota.window).toMatchObject(window);
  });

  it('keeps the age of a window that a refusal shows to be still open', () => {
    const quota = quotaOf();
    followWindow(quota, {
      ...evidenceOf(quota, 10_000, readingOf(0, 500), refused),
      wasEarly: true,
    });
    expect(quota.window).toMatchObject({ openedBy: 0, enteredAt: 0, endsBy: 10_500 });
  });
});

describe('noteNewest', () => {
  it.each([
    ['a later request', 2000, 7, { remaining: 7, readResetBy: 10_000, readBy: 2000 }],
    ['one that was out with the last, and told of less', 1000, 4, { remaining: 4, readBy: 1500 }],
    ['one that was out with the last, and told of more', 1000, 7, { remaining: 5, readBy: 1500 }],
  ])('of %s', (_name, at, remaining, after) => {
    const quota = { ...quotaOf(), remaining: 5, readBy: 1500 };
    noteNewest(quota, evidenceOf(quota, at, readingOf(remaining, 8000)));
    expect(quota).toMatchObject({ ...after, readFrom: at });
  });

  it.each([
    [2999, 3000],
    [3000, undefined],
  ])('forgets a named wait only once it is over (%d)', (at, retryAt) => {
    const quota = { ...quotaOf(), retryAt: 3000 };
    noteNewest(quota, evidenceOf(quota, at, readingOf(8, 7000)));
    expect(quota.retryAt).toBe(retryAt);
  });
});

it.each([
  ['silences the models for a refusal of their making', 9, 1],
  ['but not when the figures have shown others', 4, undefined],
])('learnReading %s', (_name, firstLeft, windows) => {
  const quota = quotaOf(readingOf(9, 10_000));
  const learn = (at, remaining, more?) => {
    const { reading, reply } = send(quota, at, readingOf(remaining, 10_000 - at), more);
    learnReading(quota, reading, reply, network);
  };
  for (let left = firstLeft - 1; left >= 0; left--) learn(1000 - 10 * left, left);
  learn(2000, 0, refused);
  expect([quota.silenced?.windows, quota.retryAt]).toEqual([windows, 3000]);
});

describe('a window that seems to open at its first request', () => {
  it.each([
    ['has held once two resets are its length apart', 4000, true],
    ['has not while they are a second more, as on the clock', 5000, undefined],
  ])('%s', (_name, gapMs, hasHeld) => {
    const length: WindowLength = { overMs: 3000, learnedMs: 4000, opensOnUse: true };
    const sample = { ...sampleAt(10_000, 9, 1), resetAt: 10_000 + gapMs };
    learnFromNextWindow(length, 10_000, sample, { resetSlackMs: 2000 }, true);
    expect(length.hasHeld).toBe(hasHeld);
  });

  it('is no longer than its first request was told', () => {
    const length: WindowLength = { overMs: 0, learnedMs: 2000, opensOnUse: true };
    const sample = { ...sampleAt(0, 9, 1, 1900), resetAt: 51_000 };
    learnFromOpener(length, readingOf(9, 1900), sample);
    expect(length.learnedMs).toBe(1000);
  });

  it('is as long as the gap between its resets, once a second less is ruled out', () => {
    const length: WindowLength = { overMs: 10_000, opensOnUse: true };
    const sample = { ...sampleAt(10_000, 9, 1), resetAt: 21_000 };
    learnFromNextWindow(length, 10_000, sample, { resetSlackMs: 2000 }, true);
    expect(length.learnedMs).toBe(11_000);
  });
});

it('takes no long window from sends whose times are known only roughly', () => {
  const quota = { ...quotaOf(), hasReset: false, length: { overMs: 0 } };
  quota.history.sent.steps = [[0, 3000, 10]];
  quota.history.answered.steps = [[3100, 3100, 10]];
  const reply = { ...replyAt(3200), ...refused, now: 3200 };
  learnLengthBounds(quota, { remaining: 0 }, sampleAt(3200, 0, 10), reply);
  expect(quota.length).toMatchObject({ learnedMs: 1000 });
});

it('brings back the models that were dropped, when those that are left cause a refusal', () => {
  const quota = quotaOf(readingOf(1, 10_000), ['fixedWindow']);
  const { reading, reply } = send(quota, 1000, readingOf(0, 9000), refused);
  learnReading(quota, reading, reply, network);
  expect(quota.candidates.slidingCounter).toBeDefined();
});
