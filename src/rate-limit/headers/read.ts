import { assembleQuotas } from './assemble';
import { classifyName, type Field, type FieldName } from './field-name';
import { mergeTwins } from './quota';
import type { RateLimitReport } from './report';
import { nameQuotas, pickTightest } from './summary';
import { parseWaits, ServerClock, unrounded } from './wait';

const MAX_VALUE_LENGTH = 2048;
const MAX_FIELDS = 64;
const MAX_BUCKET_LENGTH = 128;

/**
 * Reads all that a response says about rate limits. Runs on every response, and never throws.
 *
 * @param headers - The response's headers, with lower-case names.
 * @param nowMs - Milliseconds since 1970. Used only when the response has no readable `Date`.
 */
export function readRateLimitHeaders(
  headers: Readonly<Record<string, string>>,
  nowMs: number,
): RateLimitReport {
  const report: RateLimitReport = {};
  const fields = findFields(headers);
  if (fields.length === 0) return report;

  const clock = new ServerClock(headers.date, nowMs);
  // A cache replays the figures of an earlier request, which may not even have been ours.
  const isCached = typeof headers.age === 'string' && parseInt(headers.age, 10) > 0;
  const quotas = isCached ? [] : mergeTwins(assembleQuotas(fields, clock));
  const named = nameQuotas(quotas);
  const tightest = pickTightest(quotas);
  const retryAfterMs = readRetryAfterMs(fields, clock);
  const bucket = fields.find(({ name, value }) => name.role === 'bucket' && value.trim() !== '');

  if (named.length > 0) report.quotas = named;
  if (clock.serverTime !== undefined) report.serverTime = clock.serverTime;
  if (tightest) report.tightest = tightest;
  if (retryAfterMs !== undefined) report.retryAfterMs = retryAfterMs;
  if (bucket) report.bucket = bucket.value.trim().slice(0, MAX_BUCKET_LENGTH);
  return report;
}

// Most responses have the same names as the one before, in the same order.
let last: { keys: readonly string[]; names: readonly FieldName[] } = { keys: [], names: [] };

/** The headers that concern rate limits, most authoritative first. */
function findFields(headers: Readonly<Record<string, string>>): Field[] {
  const keys = Object.keys(headers);
  if (keys.length !== last.keys.length || keys.some((key, at) => key !== last.keys[at])) {
    const names = keys.map(classifyName).filter((name) => name !== false);
    last = { keys, names: names.sort((a, b) => a.rank - b.rank).slice(0, MAX_FIELDS) };
  }
  return last.names
    .map((name) => ({ name, value: headers[name.header]! }))
    .filter(({ value }) => typeof value === 'string' && value.length <= MAX_VALUE_LENGTH);
}

/** The longest of the best-ranked waits. A lesser one counts after a 0, or if it is more exact. */
function readRetryAfterMs(fields: readonly Field[], clock: ServerClock): number | undefined {
  let longestMs: number | undefined;
  let bestRank = Infinity;
  for (const { name, value } of fields) {
    if (name.role !== 'retry' || name.isPreview) continue;
    for (const wait of parseWaits(value, name.unitMs, clock)) {
      if (wait && name.rank <= bestRank) {
        longestMs = Math.max(longestMs ?? 0, wait.ms);
        if (wait.ms > 0) bestRank = name.rank;
      } else if (wait?.slackMs === 0) longestMs = unrounded(longestMs!, wait.ms);
    }
  }
  return longestMs;
}
