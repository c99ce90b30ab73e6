import { now, wallNow } from '../../support/clock';
import type { Logger } from '../../support/logger';
import { isTokenMeter } from '../gate/buckets';
import { budgetExpiresAt, type Budget } from '../ledger/budget';
import { MAX_TRANSIT_MS, type Meter } from '../limiters/meter';
import type { Send, WindowMeter } from '../limiters/window-meter';
import { DEFAULT_BUCKET } from '../options';
import type { SavedLimit } from './format';
import { readLearned } from './learned';
import { MAX_FIGURE, type ParsedState } from './parse';
import { restoreBudget, type Timeline } from './restore-budget';
import type { SavedParts } from './save';

/** Each trip between the two clocks can shift a send by a millisecond or two. */
const DRIFT_MS = 2;
const DRIFTS_MS = [0, -1, 1, -2, 2, -3, -4];

/** Leaves out the sends that the window has already, so that restoring twice does no harm. */
function mergeSends(meter: WindowMeter, sends: Send[], time: number): void {
  const unmatched = new Map(meter.sends(time));
  for (const [at, total] of sends.sort(([a], [b]) => a - b)) {
    let cost = total;
    for (const drift of DRIFTS_MS) {
      const near = Math.ceil(at) + drift;
      const matched = Math.min(cost, unmatched.get(near) ?? 0);
      if (matched > 0) unmatched.set(near, unmatched.get(near)! - matched);
      cost -= matched;
    }
    if (at + meter.windowMs > time) meter.add(cost, at);
  }
}

function restoreUse(meter: Meter, saved: SavedLimit, timeline: Timeline): void {
  const { spent = 0, sends = [], learned } = saved;
  const { time, ageMs, toLocal } = timeline;
  if (isTokenMeter(meter)) {
    const capacity = Math.max(meter.size, learned);
    const lacking = Math.min(spent, capacity) - ageMs / meter.msPerToken - meter.used(time);
    if (lacking > 0) meter.take(lacking, time, 0);
  } else {
    const latest = time + MAX_TRANSIT_MS;
    const local = sends.map(([at, cost]): Send => [Math.min(toLocal(at), latest), cost]);
    mergeSends(meter as WindowMeter, local, time);
  }
}

/** Whether a saved budget is still alive, and this process knows nothing that it lacks. */
function mayReplace(own: Budget, saved: Budget, { time, ageMs }: Timeline): boolean {
  const isNew = own.sent === 0 && own.quotas.length === 0;
  const hasHeardSince = own.usedAt > time - ageMs + DRIFT_MS;
  const isBehind = own.out.calls === 0 && own.sent <= saved.sent && !hasHeardSince;
  const keepsPause = own.pausedUntil <= Math.max(time, saved.pausedUntil + DRIFT_MS);
  return (isNew || isBehind) && keepsPause && time < budgetExpiresAt(saved);
}

/** SharpAPI's shapes hold only the reported figures, which then stand for the rest. */
function withImpliedParts(state: ParsedState, windowMs: number): ParsedState {
  if (state.savedAt !== undefined) return state;
  const { limit, remaining, requestsPerMinute = 0 } = state;
  const learned = Math.max(limit ?? 0, (requestsPerMinute * windowMs) / 60_000);
  return {
    ...state,
    limits: [{ bucket: DEFAULT_BUCKET, learned }],
    budgets: [
      { bucket: DEFAULT_BUCKET, remaining: remaining ?? undefined, limit: limit ?? undefined },
    ],
  };
}

export function warnOfUnknownBuckets(names: readonly string[], logger: Logger): void {
  if (names.length === 0) return;
  logger.warn?.(
    `Paceline: saved state for ${JSON.stringify([...new Set(names)])} was left out, as rateLimit has no such bucket`,
  );
}

/**
 * Adds saved state to what the gate knows. Whatever has expired since the save is left out. Gives
 * the names of the saved buckets that are not configured here.
 */
export function restoreState(
  { buckets, ledger, figures, routes, outage }: SavedParts,
  parsed: ParsedState,
): string[] {
  const windowMs = buckets.window.meter.periodMs;
  const { savedAt = wallNow(), ...state } = withImpliedParts(parsed, windowMs);
  const time = now();
  // A saver whose clock runs ahead is taken to have saved just now.
  const ageMs = Math.max(0, wallNow() - savedAt);
  const timeline = { time, ageMs, toLocal: (at: number): number => time - ageMs + at - savedAt };

  figures.limit = state.limit;
  figures.expiresAt = timeline.toLocal(state.resetAt ?? savedAt + windowMs);
  figures.remaining = figures.expiresAt > time ? state.remaining : null;
  const restored = new Set<string>();
  for (const [name, budget] of readLearned({ ...state, savedAt }, time - ageMs)) {
    if (budget.network.replies > 0) outage.noteAnswerToOthers();
    if (!mayReplace(ledger.budget(name, time), budget, timeline)) continue;
    ledger.budgets.set(name, budget);
    restored.add(name);
  }
  for (const saved of state.budgets) {
    const budget = ledger.budget(saved.bucket, time);
    if (!restored.has(saved.bucket)) restoreBudget(budget, saved, windowMs, timeline);
    if (!saved.quotas || budget.quotas.length === 0) continue;
    ledger.reportsUntil = Math.max(ledger.reportsUntil, budgetExpiresAt(budget));
  }
  if (state.routes) routes.restore(state.routes);
  for (const saved of state.limits) {
    const meter = buckets.limiters.get(saved.bucket)?.meter;
    if (!meter) continue;
    // A rise lets waiters through at once, so the sends must be in the window before it.
    restoreUse(meter, saved, timeline);
    const scale = saved.windowMs && !isTokenMeter(meter) ? meter.periodMs / saved.windowMs : 1;
    if (buckets.ratchet) meter.raise(Math.floor(Math.min(saved.learned * scale, MAX_FIGURE)));
  }
  return state.limits.map(({ bucket }) => bucket).filter((name) => !buckets.limiters.has(name));
}
