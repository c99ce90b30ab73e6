import { meanCost } from '../../../src/rate-limit/quota/cost-estimate';
import {
  cameTooEarly,
  correctReset,
  isFarOff,
  isOutlier,
  noteShortfall,
  padResets,
  refutesReset,
  roundsDown,
  silenceModels,
} from '../../../src/rate-limit/quota/mistakes';
import { spend } from '../../../src/rate-limit/quota/quota';
import { network, quotaOf, readingOf, replyAt, send } from './build';

const refused = { refusal: { pauseMs: 1000 } };
const named = () => quotaOf(readingOf(9, 10_000, { windowMs: 10_000 }));

it.each([
  [32_000, 5, false],
  [32_001, 5, true],
  [3_600_000, 4, false],
])('a wait of %d ms after %d replies is far off a window of 10 s: %s', (waitMs, replies, is) => {
  expect(isFarOff(named(), waitMs, { ...network, replies })).toBe(is);
});

it('leaves out a far reset, but believes a second in a row', () => {
  const quota = named();
  const leftOut = [3e6, 5000, 3e6, 3e6].map((ms) =>
    isOutlier(quota, readingOf(5, ms), replyAt(1000), { ...network, replies: 5 }),
  );
  expect(leftOut).toEqual([true, false, true, false]);
});

it.each([
  ['after the first window', quotaOf, 10_000, 9e5, false],
  ['and very far', quotaOf, 10_000, 3e6, true],
  ['within it', quotaOf, 9000, 9e5, true],
  ['after a window whose length is known', named, 10_000, 9e5, true],
])('whether a far reset %s is left out', (_name, create, at, resetInMs, is) => {
  const reading = readingOf(5, resetInMs);
  expect(isOutlier(create(), reading, replyAt(at), { ...network, replies: 5 })).toBe(is);
});

it.each([
  ['a much nearer reset', 60_000, 1000, true],
  ['one that another backend may have named', 1_739_500, 1000, false],
  ['a request from before the belief', 60_000, -1, false],
  ['no reset', undefined, 1000, false],
])('a reset in an hour, set beside %s', (_name, resetInMs, sentAt, isRefuted) => {
  const quota = quotaOf(readingOf(9, 3_600_000));
  expect(refutesReset(quota, readingOf(8, resetInMs), replyAt(1000, { sentAt }))).toBe(isRefuted);
});

it('drops the refill that was worked out before resets were padded', () => {
  const quota = quotaOf(readingOf(4, 5000));
  const bucket = quota.candidates.tokenBucket!;
  expect(bucket.leastPerMs).toBe(0.001);
  expect([padResets(quota), quota.padMs, bucket.leastPerMs]).toEqual([1000, 1000, 0]);
});

it.each([
  ['falls a little short of the length', 500, 9000, { resetSlackMs: 1000 }, true],
  ['does, but is exact', 500, 9000, {}, false],
  ['reaches the length', 1000, 9000, { resetSlackMs: 1000 }, false],
  ['falls far short', 500, 8000, { resetSlackMs: 1000 }, false],
  ['had passed when its request left', 500, 0, { resetSlackMs: 2000, resetAt: 7 }, true],
  ['had passed, but is an exact instant', 500, 0, { resetSlackMs: 1000, resetAt: 7 }, false],
])('whether a reset that %s is rounded down', (_name, at, resetInMs, more, is) => {
  const quota = named();
  const { reading, sample } = send(quota, at, readingOf(8, resetInMs, more));
  expect(roundsDown(quota, reading, sample)).toBe(is);
});

it.each([
  ['a near reset', 0, readingOf(0, 500), replyAt(10_000, refused), true],
  ['an acceptance', 0, readingOf(0, 500), replyAt(10_000), false],
  ['a request before the reset', 0, readingOf(0, 500), replyAt(9999, refused), false],
  ['a quota that we had not spent', 1, readingOf(0, 500), replyAt(10_000, refused), false],
  ['a whole window more', 0, readingOf(0, 10_000), replyAt(10_000, refused), false],
  ['the same instant', 1, readingOf(0, 0, { resetAt: 7 }), replyAt(10_000, refused), true],
  ['another instant', 0, readingOf(0, 0, { resetAt: 8 }), replyAt(10_000, refused), false],
  ['no reset', 0, readingOf(0), replyAt(5000, refused), true],
])('whether %s shows that we came too early', (_name, left, reading, reply, did) => {
  const quota = quotaOf(readingOf(left, 10_000, { resetAt: 7 }));
  spend(quota, 1, network, reply.sentAt);
  expect(cameTooEarly(quota, reading, reply)).toBe(did);
});

it('knows a look came too early while the replies that spent the quota are still out', () => {
  const quota = quotaOf(readingOf(3));
  for (const at of [0, 0, 0, 5000]) spend(quota, 1, network, at);
  expect(cameTooEarly(quota, readingOf(0), replyAt(5000, refused))).toBe(true);
});

it.each([
  [1000, true],
  [2000, false],
])('after the named wait, a further one of %d ms may be rounding: %s', (pauseMs, did) => {
  const quota = Object.assign(quotaOf(readingOf(0)), { retryAt: 5000 });
  spend(quota, 1, network, 5000);
  expect(cameTooEarly(quota, readingOf(0), replyAt(5000, { refusal: { pauseMs } }))).toBe(did);
});

describe('correctReset', () => {
  it('gives up the length, if we went by that', () => {
    const quota = quotaOf(readingOf(9, 10_000, { configuredMs: 9500, resetSlackMs: 1000 }));
    correctReset(quota, readingOf(0, 1000), replyAt(9600));
    expect(quota).toMatchObject({
      padMs: 0,
      length: { configuredMs: undefined, overMs: 9500, opensOnUse: false },
    });
  });

  it('gives it up too if the window had opened before we saw it', () => {
    const quota = quotaOf(readingOf(9, 10_000, { configuredMs: 9500, resetSlackMs: 1000 }));
    correctReset(quota, readingOf(0, 1000), replyAt(9400));
    expect(quota.length.configuredMs).toBeUndefined();
  });

  it.each([
    ['counts from the reply, if a delay is still left', readingOf(0, 200), [true, 0]],
    ['pads resets, if none is', readingOf(0, 0), [undefined, 1000]],
    ['pads resets that are instants', readingOf(0, 200, { resetAt: 7 }), [undefined, 1000]],
  ])('%s', (_name, reading, after) => {
    const quota = quotaOf();
    correctReset(quota, reading, replyAt(10_000));
    expect([quota.countsFromReply, quota.padMs]).toEqual(after);
  });
});

describe('silenceModels', () => {
  const silence = (quota, at, more = {}) => {
    silenceModels(quota, replyAt(at, { ...refused, ...more }), network);
    return quota.silenced;
  };

  it('lasts for the pause and a number of windows that doubles, up to 16', () => {
    const quota = named();
    const forMs = [1, 2, 3, 4, 5, 6].map((at) => silence(quota, at).until - at - 1000);
    expect(forMs).toEqual([10_000, 20_000, 40_000, 80_000, 160_000, 160_000]);
  });

  it('counts requests that were out together as one mistake', () => {
    const quota = named();
    silence(quota, 1000);
    expect(silence(quota, 1100, { sentAt: 999 })).toEqual({
      since: 1000,
      until: 12_000,
      windows: 1,
    });
  });

  it.each([
    [56_000, 2],
    [56_001, 1],
  ])('forgives after four times the last ban (%d)', (at, windows) => {
    const quota = named();
    silence(quota, 1000);
    expect(silence(quota, at).windows).toBe(windows);
  });

  it.each([
    ['quick replies', {}, 2000, true],
    ['slow replies', {}, 3000, undefined],
    ['a long window', { windowMs: 600_000 }, 2000, undefined],
    ['a long window and no reset', { windowMs: 600_000, resetInMs: undefined }, 2000, true],
    ['a refill that the user set', { configuredMs: 10_000 }, 2000, undefined],
    ['a refill that the server names', { refillPerSecond: 1 }, 2000, undefined],
  ])('whether a bucket with %s is only looked at from then on', (_name, more, meanMs, is) => {
    const quota = quotaOf(readingOf(4, 6000, { windowMs: 10_000, ...more }), ['tokenBucket']);
    silenceModels(quota, replyAt(1000, refused), { ...network, meanMs });
    expect(quota.candidates.tokenBucket!.isStepped).toBe(is);
  });
});

describe('noteShortfall', () => {
  it.each([
    ['a named wait', 10_000, { pauseMs: 3000 }, [4000, 10_000]],
    ['a named wait, with no reset', undefined, { pauseMs: 3000 }, [4000, 4000]],
    ['our own backoff', 10_000, { pauseMs: 3000, backoffMs: 4000 }, [undefined, 10_000]],
    [
      'a wait that is only the reset',
      10_000,
      { pauseMs: 3000, untilReset: true },
      [undefined, 10_000],
    ],
  ])('of %s', (_name, resetInMs, refusal, after) => {
    const quota = quotaOf(readingOf(9, resetInMs));
    noteShortfall(quota, replyAt(1000), refusal);
    expect([quota.retryAt, quota.window.endsBy]).toEqual(after);
  });

  it.each([
    [true, 2700],
    [false, 90],
  ])('raises the cost only if it was an estimate (%s)', (isEstimate, cost) => {
    const quota = quotaOf(readingOf(900, 10_000, { unit: 'tokens', limit: 1000 }));
    noteShortfall(quota, replyAt(1000, { isEstimate }), refused.refusal);
    expect(meanCost(quota.estimate!)).toBe(cost);
  });
});
