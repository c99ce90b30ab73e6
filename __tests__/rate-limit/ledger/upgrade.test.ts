import { createBudget } from '../../../src/rate-limit/ledger/budget';
import { upgradeAccount, upgradeBudget } from '../../../src/rate-limit/ledger/upgrade';
import { confirmedLeft, resetOf } from '../../../src/rate-limit/quota/quota';
import { quotaOf } from '../quota/build';

const pace = { intervalMs: 200, nextAt: 5200, streak: 0 };

describe('a budget of version 2', () => {
  const upgraded = (more) => upgradeBudget({ ...createBudget(0), pace, ...more });

  it('is checked an hour after its last send, and takes its mean trip for the longest', () => {
    expect(upgraded({ lastSentAt: 5000, network: { replies: 3, meanMs: 80 } })).toMatchObject({
      checkAt: 3_605_000,
      network: { replies: 3, meanMs: 80, longestMs: 80 },
    });
  });

  it('goes on at the pace that its streak had reached', () => {
    expect(upgraded({ pace: { ...pace, streak: 50 } }).pace).toMatchObject({
      intervalMs: expect.closeTo(134.06),
      since: 5200,
      nextAt: 5200,
    });
  });

  it.each([
    [3000, 3000],
    [9000, 4000],
  ])('blurred until %d is blurred no later than its last reading', (blurredUntil, blurredAt) => {
    const [quota] = upgraded({ quotas: [{ ...quotaOf(), readBy: 4000, blurredUntil }] }).quotas;
    expect([quota.blurredAt, 'blurredUntil' in quota]).toEqual([blurredAt, false]);
  });

  it('keeps what it knew of others, with no refusals counted', () => {
    const [quota] = upgraded({ quotas: [{ ...quotaOf(), sharing: { others: 4 } }] }).quotas;
    expect(quota.sharing).toEqual({ others: 4, refusals: 0, inRow: 0 });
  });
});

describe('an account of version 1', () => {
  const kept = {
    sent: 9,
    settled: 6.5,
    lastSentAt: 5000,
    usedAt: 5100,
    pausedUntil: 8000,
    pauseOrdered: true,
  };
  const account = { ...kept, inFlight: 2.5, countedFrom: 4000, answered: true, pace };

  it('keeps its counts, its pause and its pace', () => {
    expect(upgradeAccount(account)).toMatchObject({
      ...kept,
      out: { calls: 3, cost: 2.5, since: 4000 },
      pace: { intervalMs: 200, nextAt: 5200 },
      slowStart: false,
      quotas: [],
    });
  });

  it('starts slowly if it was never answered', () => {
    expect(upgradeAccount({ ...account, answered: false }).slowStart).toBeUndefined();
  });

  it.each([
    [10, 7.5],
    [1, 0],
  ])('takes what is out from the %d left', (left, after) => {
    const budget = { left, limit: 20, resetAt: 60_000, resetSource: 'header', lastReadAt: 5000 };
    const [quota] = upgradeAccount({ ...account, budget }).quotas;
    expect([confirmedLeft(quota), quota.limit, resetOf(quota)]).toEqual([after, 20, 60_000]);
  });

  it('does not take a reset that it guessed for one that was named', () => {
    const budget = { left: 5, resetAt: 60_000, resetSource: 'none', lastReadAt: 5000 };
    expect(upgradeAccount({ ...account, budget }).quotas[0].hasReset).toBe(false);
  });
});
