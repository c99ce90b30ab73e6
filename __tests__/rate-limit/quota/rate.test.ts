import { sustainedRate } from '../../../src/rate-limit/quota/quota';
import { quotaOf, readingOf } from './build';

const slidingWindow = { upToMs: 2500 };

it.each([
  ['a fixed window goes by the length', { fixedWindow: {}, slidingWindow }, 0, 2],
  ['a sliding window goes by its counts too', { slidingWindow }, 0, 5],
  ['a bucket goes by its refill', { tokenBucket: { perMs: 0.003 } }, 0, 3],
  ['a bucket goes by what came back, if that is more', { tokenBucket: { perMs: 0.003 } }, 40, 4],
  ['two models go by the slower', { slidingWindow, tokenBucket: { perMs: 0.02 } }, 0, 5],
])('the lasting rate of %s', (_name, candidates, cameBack, perSecond) => {
  const quota = {
    ...quotaOf(readingOf(9)),
    ...{ limit: 10, candidates, length: { overMs: 1000, learnedMs: 5000 } },
    ...{ first: { at: 0, base: 10 }, readBy: 10_000, confirmed: { base: 10 + cameBack } },
  };
  expect(1000 * sustainedRate(quota)).toBeCloseTo(perSecond);
});
