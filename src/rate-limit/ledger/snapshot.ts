import type { Pace } from '../silent/pace';
import { createBudget, type Budget } from './budget';
import { addKnownQuota } from './known-quota';
import type { Reservation } from './reservations';
import { SharedLedger } from './shared-ledger';
import type { Meter } from '../limiters/meter';
import { TokenMeter } from '../limiters/token-meter';
import { WindowMeter, type Send } from '../limiters/window-meter';

/** A window with more sends than this is saved as this many slices of time. */
const WINDOW_SLICES = 1000;

type MeterState = Pick<Meter, 'learned' | 'coldUntil' | 'warmUntil'>;

type SavedMeter = { id: string } & MeterState &
  ({ windowMs: number; sends: Send[] } | { spent: number; asOf: number });

/** A {@link SharedLedger} as plain data. Sizes and rates are left out: each claim brings them. */
export interface SavedLedger {
  meters: SavedMeter[];
  budgets: [name: string, budget: Budget][];
  reservations: [line: string, reservation: Reservation][];
  reportsUntil: number;
}

/** Moves past sends to the last of their slice, so a slot may come back late but never early. */
function thin(sends: Send[], windowMs: number, now: number): Send[] {
  if (sends.length <= WINDOW_SLICES) return sends;
  const sliceOf = (at: number): number => Math.floor((at * WINDOW_SLICES) / windowMs);
  const thinned: Send[] = [];
  for (const [at, cost] of sends) {
    const last = thinned.at(-1);
    const merges = last && at <= now && sliceOf(last[0]) === sliceOf(at);
    if (merges) thinned.pop();
    thinned.push([at, merges ? last[1] + cost : cost]);
  }
  return thinned;
}

function stateOf({ learned, coldUntil, warmUntil }: MeterState): MeterState {
  return { learned, coldUntil, warmUntil };
}

function saveMeter(id: string, meter: Meter, now: number, thins: boolean): SavedMeter {
  if (meter instanceof WindowMeter) {
    const { windowMs } = meter;
    const sends = meter.sends(now);
    return { id, ...stateOf(meter), windowMs, sends: thins ? thin(sends, windowMs, now) : sends };
  }
  const { spent, asOf } = meter as TokenMeter;
  return { id, ...stateOf(meter), spent, asOf };
}

function restoreMeter(saved: SavedMeter): Meter {
  if ('spent' in saved) {
    const { spent, asOf } = saved;
    return Object.assign(new TokenMeter(0, 1), stateOf(saved), { spent, asOf });
  }
  const meter = Object.assign(new WindowMeter(0, saved.windowMs), stateOf(saved));
  for (const [at, cost] of saved.sends) meter.add(cost, at);
  return meter;
}

/**
 * A ledger restored from this gives the same verdicts, unless `thin` makes long windows smaller.
 * It shares objects with the ledger, so write it out before the next exchange.
 */
export function saveLedger(shared: SharedLedger, now: number, { thin = false } = {}): SavedLedger {
  const { meters, ledger, reservations } = shared;
  return {
    meters: Array.from(meters, ([id, meter]) => saveMeter(id, meter, now, thin)),
    budgets: [...ledger.budgets].filter(([name]) => ledger.find(name, now)),
    reservations: [...reservations.byLine],
    reportsUntil: ledger.reportsUntil,
  };
}

export function restoreLedger(saved?: SavedLedger & { expiresAt: number }): SharedLedger {
  const shared = new SharedLedger();
  if (!saved) return shared;
  shared.expiresAt = saved.expiresAt;
  shared.ledger.reportsUntil = saved.reportsUntil;
  for (const meter of saved.meters) shared.meters.set(meter.id, restoreMeter(meter));
  for (const [name, budget] of saved.budgets) shared.ledger.budgets.set(name, budget);
  for (const [line, kept] of saved.reservations) shared.reservations.byLine.set(line, kept);
  return shared;
}

/** A budget as version 1 of the stores kept it. */
interface Version1Account extends Pick<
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

/** A ledger as version 1 of the stores kept it. */
export interface Version1Ledger {
  meters: SavedMeter[];
  accounts: [name: string, account: Version1Account][];
  expiresAt: number;
}

function upgradeAccount(account: Version1Account): Budget {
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

export function upgradeLedger({ meters, accounts, expiresAt }: Version1Ledger): SharedLedger {
  const budgets = accounts.map(([name, account]): [string, Budget] => [
    name,
    upgradeAccount(account),
  ]);
  return restoreLedger({ meters, budgets, reservations: [], reportsUntil: 0, expiresAt });
}
