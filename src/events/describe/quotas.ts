import { isTokenMeter } from '../../rate-limit/gate/buckets';
import { lastingRate } from '../../rate-limit/gate/forecast';
import type { Gate } from '../../rate-limit/gate/gate';
import type { Budget } from '../../rate-limit/ledger/budget';
import {
  confirmedLeft,
  isBucket,
  resetOf,
  sustainedRate,
  type Quota,
} from '../../rate-limit/quota/quota';
import { lengthOf } from '../../rate-limit/quota/window-length';
import { REQUESTS } from '../../rate-limit/units';
import type { PacingPlace, QuotaDescription } from './description';
import { amount, at, duration } from './words';

/** A limit, before it is given its place. Its `text` ends the sentence that names the place. */
type Unplaced = Omit<QuotaDescription, keyof PacingPlace>;

function allowance(unit: string, limit: number, windowMs?: number, refills?: boolean): string {
  const whole = `${amount(limit)} ${unit}`;
  if (windowMs === undefined) return `${whole} in a window whose length is not known yet`;
  if (!refills) return `${whole} every ${duration(windowMs)}`;
  return `${whole} at once, which refill in ${duration(windowMs)}`;
}

function left(remaining: number, resetInMs: number | undefined): string {
  return `${amount(remaining)} left${resetInMs ? `, and more in ${duration(resetInMs)}` : ''}.`;
}

function configured({ buckets, ledger }: Gate, bucket: string, time: number): Unplaced[] {
  const { meter } = buckets.limiter(bucket);
  const limit = ledger.sizeOf(buckets.spec(bucket), time);
  if (limit === 0) return [];
  const [unit = REQUESTS] = [...buckets.byUnit].find(([, name]) => name === bucket) ?? [];
  const remaining = Math.max(0, Math.floor(limit - meter.used(time)));
  const resetInMs = remaining < limit ? Math.ceil(meter.waitMs(remaining + 1, time)) : undefined;
  const refills = isTokenMeter(meter);
  const windowMs = refills ? limit * meter.msPerToken : meter.periodMs;
  const who = meter.provisional
    ? 'the default limit (rateLimit.requests) is'
    : limit > meter.configured
      ? "the configured limit, raised to the server's, is"
      : 'the configured limit is';
  const text = `${who} ${allowance(unit, limit, windowMs, refills)}; ${left(remaining, resetInMs)}`;
  const source = meter.provisional ? 'default' : 'configured';
  return [{ name: 'configured', source, unit, limit, remaining, windowMs, resetInMs, text }];
}

function reported(quota: Quota, time: number): Unplaced {
  const { unit, limit, hasLimit } = quota;
  const refills = isBucket(quota);
  const rate = sustainedRate(quota);
  const lengthMs = refills ? limit / rate : lengthOf(quota.length);
  const windowMs = lengthMs < Infinity ? Math.round(lengthMs) : undefined;
  const untilResetMs = Math.ceil(resetOf(quota) - time);
  const back = refills ? rate * (time - quota.readFrom) : untilResetMs > 0 ? 0 : limit;
  const remaining = Math.max(0, Math.min(limit, Math.floor(confirmedLeft(quota) + back)));
  const resetInMs = quota.hasReset && untilResetMs > 0 && !refills ? untilResetMs : undefined;
  const allows = `${hasLimit ? '' : 'at least '}${allowance(unit, limit, windowMs, refills)}`;
  return {
    name: ['reported', unit, quota.name].filter(Boolean).join(' '),
    source: 'reported',
    ...{ unit, limit: hasLimit ? limit : undefined, remaining, windowMs, resetInMs },
    text: `the server allows ${allows}; ${left(remaining, resetInMs)}`,
  };
}

function guessed(budget: Budget, time: number): Unplaced[] {
  const rate = lastingRate(budget, time);
  const guesses: Unplaced[] = [];
  const note = (name: string, figures: Pick<Unplaced, 'unit' | 'limit' | 'windowMs'>): void => {
    const { unit, limit = 0, windowMs } = figures;
    const allows = `${amount(limit)} ${unit}${windowMs ? ` every ${duration(windowMs)}` : ''}`;
    const text = `refusals suggest that the server allows about ${allows}.`;
    guesses.push({ name: `guessed ${name}`, source: 'guessed', ...figures, text });
  };
  const windowMs = rate * 1000 < 1 ? 60_000 : 1000;
  if (rate < Infinity) note('rate', { unit: REQUESTS, limit: rate * windowMs, windowMs });
  if (budget.cap) note('concurrency', { unit: 'requests at once', limit: budget.cap.size });
  return guesses;
}

/** The models whose calls count on each budget, also by what saved state or a store has told. */
function modelsByBudget({ names, routes, ledger }: Gate, time: number): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const { model, route, bucket } of names.models.values()) {
    const named = routes.buckets.likely(route);
    // Asked about a route that it does not know, `policyFor` might start a trial.
    const { policies } = routes;
    const policy = policies.known(route) ? routes.policyFor(route) : policies.likely(route);
    if ((named ?? policy) === undefined) continue;
    const key = ledger.nameOf(
      (named ?? bucket) + route.partition,
      named ? undefined : policy,
      time,
    );
    found.set(key, (found.get(key) ?? new Set<string>()).add(model));
  }
  return found;
}

/** Every limit that holds at one gate. */
export function describeQuotas(
  gate: Gate,
  account: string,
  origin: string | undefined,
  time: number,
): QuotaDescription[] {
  const place = (
    key: string,
    where: PacingPlace,
    limits: Unplaced[],
    models?: string[],
  ): QuotaDescription[] =>
    limits.map((limit) => ({
      ...limit,
      ...where,
      // The policy tells apart the routes that the server counts apart.
      name: [account, where.bucket, where.partition, /~(.*)/.exec(key)?.[1], limit.name]
        .filter(Boolean)
        .join(' '),
      text: at(where, limit.text, models),
    }));
  const { buckets, ledger, names } = gate;
  const ours = [...buckets.limiters.keys()].flatMap((bucket) =>
    gate.enabled ? place('', { origin, bucket }, configured(gate, bucket, time)) : [],
  );
  const modelsOf = modelsByBudget(gate, time);
  const theirs = [...ledger.budgets].flatMap(([key, budget]) => {
    if (!ledger.find(key, time)) return [];
    const limits = [
      ...budget.quotas.map((quota) => reported(quota, time)),
      ...guessed(budget, time),
    ];
    const models = [...(modelsOf.get(key) ?? [])];
    return place(key, { origin, ...names.ofBudget(key), model: models[0] }, limits, models);
  });
  return [...ours, ...theirs];
}
