/*
 * A ledger as plain data. Most of it is facts, whose form every release of this format keeps: sends,
 * readings, pauses and routes. What is under `learned` is read only by a release with the same rules.
 */
import { createBudget, type Budget } from '../ledger/budget';
import type { RouteFact } from '../ledger/protocol';
import type { Reservation } from '../ledger/reservations';
import { RULES, SharedLedger, type SenderState } from '../ledger/shared-ledger';
import { upgradeAccount, upgradeBudget, type Version1Account } from '../ledger/upgrade';
import type { Meter } from '../limiters/meter';
import { TokenMeter } from '../limiters/token-meter';
import { WindowMeter, type Send } from '../limiters/window-meter';
import type { SavedBudget } from '../state/format';
import { restoreBudget } from '../state/restore-budget';
import { saveBudget } from '../state/save';

/** A window with more sends than this is saved as this many slices of time. */
const WINDOW_SLICES = 1000;
/** How long figures that name no reset are taken to hold. */
const UNNAMED_WINDOW_MS = 60_000;
/** A sender that has been silent for this long has stopped sending its settlements again. */
const SENDER_LIFE_MS = 600_000;

type MeterState = Pick<Meter, 'learned' | 'coldUntil' | 'warmUntil'>;

/** Sizes and rates are left out: each claim brings them. */
type SavedMeter = { id: string } & MeterState &
  ({ windowMs: number; sends: Send[] } | { spent: number; asOf: number });

/** One of the server's buckets, in the form of saved state. */
export interface StoredBudget extends SavedBudget {
  /** When it last changed, which is when its figures were true. */
  at: number;
  /** All the cost ever admitted, from which tickets count. */
  sent: number;
  learned: { rules: number; budget: Budget };
}

export interface SavedLedger {
  expiresAt: number;
  meters: SavedMeter[];
  budgets: StoredBudget[];
  reportsUntil: number;
  routes: RouteFact[];
  senders: [sender: string, state: SenderState][];
  learned: { rules: number; reservations: [line: string, reservation: Reservation][] };
}

/** A ledger as version 2 of the stores kept it, beside its `expiresAt`. */
export interface Version2Ledger {
  meters: SavedMeter[];
  budgets: [name: string, budget: Budget][];
  reportsUntil: number;
}

/** A ledger as version 1 of the stores kept it. */
export interface Version1Ledger {
  meters: SavedMeter[];
  accounts: [name: string, account: Version1Account][];
  expiresAt: number;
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

function storeBudget(name: string, budget: Budget): StoredBudget {
  const at = Math.max(budget.usedAt, budget.lastSentAt);
  const facts = saveBudget(name, budget, { time: at, toWall: Math.ceil });
  return { ...facts, at, sent: budget.sent, learned: { rules: RULES, budget } };
}

/** The budget itself if these rules made it, and else a new one that knows its facts. */
export function budgetOf(stored: StoredBudget): Budget {
  const { at, sent, learned } = stored;
  if (learned?.rules === RULES) return learned.budget;
  // The figures have what was in flight taken off already.
  const budget = Object.assign(createBudget(at), { sent, settled: sent });
  restoreBudget(budget, stored, UNNAMED_WINDOW_MS, { time: at, ageMs: 0, toLocal: (time) => time });
  return budget;
}

/**
 * A ledger restored from this gives the same verdicts, unless `thin` makes long windows smaller.
 * It shares objects with the ledger, so write it out before the next exchange.
 */
export function saveLedger(shared: SharedLedger, now: number, { thin = false } = {}): SavedLedger {
  const { meters, ledger, reservations, routes, senders, expiresAt } = shared;
  const live = [...ledger.budgets].filter(([name]) => ledger.find(name, now));
  return {
    expiresAt,
    meters: Array.from(meters, ([id, meter]) => saveMeter(id, meter, now, thin)),
    budgets: live.map(([name, budget]) => storeBudget(name, budget)),
    reportsUntil: ledger.reportsUntil,
    routes: routes.facts,
    senders: [...senders].filter(([, [, heardAt]]) => now < heardAt + SENDER_LIFE_MS),
    learned: { rules: RULES, reservations: [...reservations.byLine] },
  };
}

function ledgerOf(
  {
    expiresAt,
    meters,
    reportsUntil = 0,
  }: Pick<SavedLedger, 'expiresAt' | 'meters'> & { reportsUntil?: number },
  budgets: [name: string, budget: Budget][],
): SharedLedger {
  const shared = new SharedLedger();
  shared.expiresAt = expiresAt;
  shared.ledger.reportsUntil = reportsUntil;
  for (const meter of meters) shared.meters.set(meter.id, restoreMeter(meter));
  for (const [name, budget] of budgets) shared.ledger.budgets.set(name, budget);
  return shared;
}

export function restoreLedger(saved?: SavedLedger): SharedLedger {
  if (!saved) return new SharedLedger();
  const { budgets, routes, senders, learned } = saved;
  const shared = ledgerOf(
    saved,
    budgets.map((stored) => [stored.bucket, budgetOf(stored)]),
  );
  shared.routes.add(routes);
  for (const [sender, state] of senders) shared.senders.set(sender, state);
  const reservations = learned?.rules === RULES ? learned.reservations : [];
  for (const [line, kept] of reservations) shared.reservations.byLine.set(line, kept);
  return shared;
}

export function restoreVersion2(saved: Version2Ledger, expiresAt: number): SharedLedger {
  return ledgerOf(
    { ...saved, expiresAt },
    saved.budgets.map(([name, raw]) => [name, upgradeBudget(raw)]),
  );
}

export function restoreVersion1(saved: Version1Ledger): SharedLedger {
  return ledgerOf(
    saved,
    saved.accounts.map(([name, account]) => [name, upgradeAccount(account)]),
  );
}
