import type { ReportedQuota } from '../headers/report';
import { EPSILON, ROUNDING_MS, type Meter } from '../limiters/meter';
import type { Quota } from '../quota/quota';
import { REQUESTS } from '../units';
import { isTokenMeter } from './buckets';

/** A first reset this far off is a whole window, and hardly ever the rest of a longer one. */
const WHOLE_WINDOWS_MS = [1, 5, 10, 15, 60, 1440].map((minutes) => minutes * 60_000);
/** Until this much is used, a rounded reset can hide a slow refill. */
const FEW = 5;

/** Headers give whole seconds, so a configured 1.5 s is the finer word on a named 2 s. */
export function namedWindowMs(namedMs: number | undefined, configuredMs = 0): number | undefined {
  const agrees = Math.ceil(configuredMs / ROUNDING_MS) * ROUNDING_MS === namedMs;
  return (agrees ? configuredMs : namedMs) || undefined;
}

/** The server's window, or nothing while the readings show only that it is not the configured one. */
function learnedWindowMs(quota: Quota, meter: Meter): number | undefined {
  const { candidates, length, limit, remaining, hasReset } = quota;
  const { tokenBucket, fixedWindow, slidingCounter } = candidates;
  const { overMs, learnedMs, openerMs = 0 } = length;
  const couldBeConfigured = overMs < meter.periodMs;
  if (tokenBucket && !fixedWindow) {
    const fits =
      couldBeConfigured && limit / meter.periodMs <= (tokenBucket.mostPerMs ?? Infinity) * 1.001;
    return Math.min(limit / tokenBucket.perMs, fits ? meter.periodMs : Infinity);
  }
  if (!tokenBucket && learnedMs && (fixedWindow ?? slidingCounter)) return learnedMs;
  if (!couldBeConfigured) {
    return WHOLE_WINDOWS_MS.find(
      (ms) => ms > overMs && openerMs >= ms && openerMs <= ms + 2 * ROUNDING_MS,
    );
  }
  const mayHideRefill =
    tokenBucket && hasReset && overMs < 2 * ROUNDING_MS && limit - remaining < FEW;
  return mayHideRefill && meter.configured >= FEW ? undefined : meter.periodMs;
}

/** The length of a reported quota's window, as far as the ratchet may count on it. */
export function serverWindowMs(
  reported: ReportedQuota,
  quotas: readonly Quota[],
  meter: Meter,
): number | undefined {
  const { name, windowMs, resetInMs = 0, resetSlackMs } = reported;
  const namedMs = namedWindowMs(windowMs, meter.periodMs);
  if (namedMs) return namedMs;
  const quota = quotas.find((known) => known.name === name && known.unit === REQUESTS);
  if (quota) return learnedWindowMs(quota, meter);
  return resetInMs - resetSlackMs <= meter.periodMs ? meter.periodMs : undefined;
}

/** The size at which a configured limit allows what the server's request quotas do. */
export function allowedSize(
  reported: readonly ReportedQuota[],
  quotas: readonly Quota[],
  meter: Meter,
): number {
  let size = Infinity;
  for (const quota of reported) {
    if (quota.unit !== REQUESTS || quota.limit === undefined) continue;
    const windowMs = isTokenMeter(meter) ? meter.periodMs : serverWindowMs(quota, quotas, meter);
    size = Math.min(
      size,
      Math.floor((quota.limit * meter.periodMs) / (windowMs ?? Infinity) + EPSILON),
    );
  }
  return size < Infinity ? size : 0;
}
