import { budgetExpiresAt, createBudget } from '../../../src/rate-limit/ledger/budget';
import { fitsAt } from '../../../src/rate-limit/quota/fits-at';
import { givesWayUntil } from '../../../src/rate-limit/quota/looks';
import { spend } from '../../../src/rate-limit/quota/quota';
import { network, quotaOf, readingOf } from './build';

const MINUTE = 60_000;

describe('calls follow the first one after a reset', () => {
  const slow = { replies: 5, shortestMs: 500, meanMs: 4000, longestMs: 8000 };

  it.each([
    ['once its refusal would be back, if replies are slow', slow, {}, 10_600],
    ['at once, if the window is named too', slow, { windowMs: 10_000 }, 10_000],
    ['once it is answered or overdue, if replies are quick', network, {}, 11_000],
  ])('%s', (_name, trips, more, at) => {
    const quota = quotaOf(readingOf(0, 10_000, { limit: 60, ...more }), ['fixedWindow']);
    quota.first = undefined;
    spend(quota, 1, trips, 10_000);
    expect(fitsAt(quota, { told: 1 }, trips, 10_000)).toBe(at);
  });

  it('a sixth of the quota at once, and the rest when a refusal would be back', () => {
    const quota = quotaOf(readingOf(0, 10_000, { limit: 60, windowMs: 10_000 }), ['fixedWindow']);
    const sentAt = (at) => {
      let sent = 0;
      for (; fitsAt(quota, { told: 1 }, slow, at) <= at; sent++) spend(quota, 1, slow, at);
      return sent;
    };
    expect([10_000, 10_599, 10_600].map(sentAt)).toEqual([10, 0, 50]);
  });
});

describe('with no reset, a look', () => {
  it('halves the doubt about a sliding window, whose length is only an upper bound', () => {
    const quota = quotaOf(readingOf(0), ['slidingWindow']);
    quota.length = { overMs: 60_000, learnedMs: 120_000 };
    expect(fitsAt(quota, { told: 1 }, network, 1000)).toBe(90_050);
  });
});

it('keeps a small quota for as long as its last request may count', () => {
  const quota = quotaOf(readingOf(0, 1000));
  quota.length.overMs = 15 * MINUTE;
  expect(budgetExpiresAt({ ...createBudget(0), quotas: [quota] })).toBe(20 * MINUTE);
});

it('lets calls follow one that cost nothing, if only that has gone since the reset', () => {
  const slow = { replies: 5, shortestMs: 500, meanMs: 4000, longestMs: 8000 };
  const quota = quotaOf(readingOf(1, 10_000), ['fixedWindow']);
  quota.first = undefined;
  spend(quota, 1, slow, 8000);
  spend(quota, 0, slow, 10_000);
  expect(fitsAt(quota, { told: 1 }, slow, 10_000)).toBe(10_600);
});

it.each([
  ['slidingWindow', 6000],
  ['fixedWindow', -Infinity],
])('a client that others crowd out of a %s gives way until %d', (model, until) => {
  const quota = quotaOf(readingOf(0, 1000, { windowMs: 10_000 }), [model]);
  Object.assign(quota, { retryAt: 1000, sharing: { refusals: 0, inRow: 5 } });
  expect(givesWayUntil(quota)).toBe(until);
});
