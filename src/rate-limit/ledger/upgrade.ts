import type { Quota } from '../quota/quota';
import { createPace, type Pace } from '../silent/pace';
import { BELIEF_MS, createBudget, type Budget } from './budget';
import { addKnownQuota } from './known-quota';

/** A pace as versions 1 and 2 of the stores kept it. It sped up with `streak`, and not with time. */
type EarlierPace = Pick<Pace, 'intervalMs' | 'nextAt'> & { streak: number };

function upgradePace({ intervalMs, nextAt, streak }: EarlierPace): Pace {
  return createPace(intervalMs / Math.exp(streak * (0.003 + streak * 0.0001)), nextAt);
}

function upgradeQuota({ blurredUntil, ...quota }: Quota & { blurredUntil?: number }): Quota {
  if (blurredUntil) quota.blurredAt = Math.min(blurredUntil, quota.readBy);
  if (quota.sharing) quota.sharing = { ...quota.sharing, refusals: 0, inRow: 0 };
  return quota;
}

/** Brings a budget of version 2 of the stores into today's shape. */
export function upgradeBudget(raw: Budget): Budget {
  const { network, quotas, pace, lastSentAt } = raw;
  return {
    ...raw,
    checkAt: lastSentAt + BELIEF_MS,
    network: { ...network, longestMs: network.meanMs },
    quotas: quotas.map(upgradeQuota),
    pace: upgradePace(pace as Pace & EarlierPace),
  };
}

/** A budget as version 1 of the stores kept it. */
export interface Version1Account extends Pick<
  Budget,
  'sent' | 'settled' | 'lastSentAt' | 'usedAt' | 'pausedUntil' | 'pauseOrdered'
> {
  inFlight: number;
  countedFrom: number;
  answered: boolean;
  pace: EarlierPace;
  budget?: {
    left: number;
    limit?: number;
    resetAt: number;
    resetSource: string;
    lastReadAt: number;
  };
}

export function upgradeAccount(account: Version1Account): Budget {
  const { sent, settled, lastSentAt, usedAt, pausedUntil, pauseOrdered, pace, inFlight } = account;
  const out = { calls: Math.ceil(inFlight), cost: inFlight, units: [], since: account.countedFrom };
  const kept = { sent, settled, lastSentAt, usedAt, pausedUntil, pauseOrdered, out };
  const budget: Budget = { ...createBudget(usedAt), ...kept, pace: upgradePace(pace) };
  if (account.answered) budget.slowStart = false;
  if (account.budget) {
    const { left, limit, resetAt, resetSource, lastReadAt: at } = account.budget;
    const remaining = Math.max(0, left - inFlight);
    addKnownQuota(budget, { remaining, limit, at, resetAt, hasReset: resetSource !== 'none' });
  }
  return budget;
}
