import type { Pace } from '../silent/pace';
import { createBudget, type Budget } from './budget';
import { addKnownQuota } from './known-quota';

/** Brings a budget of version 2 of the stores into today's shape. */
export function upgradeBudget(raw: Budget): Budget {
  return raw;
}

/** A budget as version 1 of the stores kept it. */
export interface Version1Account extends Pick<
  Budget,
  'sent' | 'settled' | 'lastSentAt' | 'usedAt' | 'pausedUntil' | 'pauseOrdered'
> {
  inFlight: number;
  countedFrom: number;
  answered: boolean;
  pace: Pace;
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
  const kept = { sent, settled, lastSentAt, usedAt, pausedUntil, pauseOrdered, pace, out };
  const budget: Budget = { ...createBudget(usedAt), ...kept };
  if (account.answered) budget.slowStart = false;
  if (account.budget) {
    const { left, limit, resetAt, resetSource, lastReadAt: at } = account.budget;
    const remaining = Math.max(0, left - inFlight);
    addKnownQuota(budget, { remaining, limit, at, resetAt, hasReset: resetSource !== 'none' });
  }
  return budget;
}
