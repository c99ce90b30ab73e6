import * as is from '../../checks/checks';
import { extended } from '../../support/values';
import type { RateLimitReport, ReportedQuota } from '../headers/report';
import type { QuotaReading, Reading } from '../ledger/protocol';
import type { Meter } from '../limiters/meter';
import type { QuotaFigures, Usage } from '../options';
import { REQUESTS, toUnit } from '../units';
import { isTokenMeter, type Buckets } from './buckets';
import { namedWindowMs } from './ratchet';

/** It counts requests that are out, and comes back when they end and not with time. */
const CONCURRENCY = 'concurrency';

const checkFigures = is.shape<QuotaFigures>(
  {
    remaining: is.finite,
    limit: is.nonNegative,
    resetInMs: is.nonNegative,
    windowMs: is.positive,
    refillPerSecond: is.positive,
  },
  { required: ['remaining'] },
);

export function checkUsage({ cost, quotas }: Usage): void {
  const hook = 'The result of rateLimit.usageFrom';
  const amounts =
    typeof cost === 'object' ? Object.entries(cost ?? {}) : [[REQUESTS, cost] as const];
  for (const [unit, amount] of amounts) is.nonNegative(amount ?? 0, `${hook}: cost.${unit}`);
  for (const [unit, figures] of Object.entries(quotas ?? {})) {
    if (figures) checkFigures(figures, `${hook}: quotas.${unit}`);
  }
}

function toReading(
  quota: ReportedQuota,
  remaining: number,
  meter: Meter | undefined,
): QuotaReading {
  const reading: QuotaReading = extended(quota, { remaining });
  if (!meter) return reading;
  if (isTokenMeter(meter)) {
    reading.refills = true;
    reading.configuredMs = (quota.limit ?? meter.size) * meter.msPerToken;
  } else {
    reading.windowMs = namedWindowMs(quota.windowMs, meter.periodMs);
    reading.configuredMs = meter.periodMs;
  }
  return reading;
}

/** The figures of a response's headers and body, each with what the user configured for its unit. */
export function toReadings(
  { quotas = [] }: RateLimitReport,
  usage: Usage | undefined,
  buckets: Buckets,
  requestBucket: string,
  wasRefused: boolean,
): QuotaReading[] {
  const meterOf = (unit: string): Meter | undefined => {
    const bucket = unit === REQUESTS ? requestBucket : buckets.byUnit.get(unit);
    return bucket === undefined ? undefined : buckets.chosenMeter(bucket);
  };
  const readings: QuotaReading[] = [];
  for (const quota of quotas) {
    if (quota.remaining === undefined || quota.unit === CONCURRENCY) continue;
    // A server that allows nothing would have refused, so here 0 means that it sets no limit.
    if (quota.limit === 0 && !wasRefused) continue;
    readings.push(toReading(quota, quota.remaining, meterOf(quota.unit)));
  }
  for (const [name, figures] of Object.entries(usage?.quotas ?? {})) {
    if (!figures) continue;
    const unit = toUnit(name);
    const quota = { ...figures, name: `body ${unit}`, unit, resetSlackMs: 0 };
    readings.push({
      ...toReading(quota, Math.max(0, figures.remaining), meterOf(unit)),
      atEnd: true,
    });
  }
  return readings;
}

/** The one reading that a store written for the first release follows. */
export function toSingleReading(
  { tightest }: RateLimitReport,
  meter: Meter,
  cost: number,
): Reading | undefined {
  if (tightest?.remaining === undefined) return undefined;
  const { remaining, limit, resetInMs, resetSlackMs } = tightest;
  const windowMs = namedWindowMs(tightest.windowMs, meter.periodMs) ?? (meter.periodMs || 60_000);
  const refillMs = isTokenMeter(meter) ? cost * meter.msPerToken : undefined;
  return { remaining, limit, resetInMs, resetSlackMs, windowMs, refillMs };
}
