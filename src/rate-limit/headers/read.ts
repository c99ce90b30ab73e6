import { assembleQuotas } from './assemble';
import { classifyName, type Field, type FieldName } from './field-name';
import { mergeTwins } from './merge';
import { nameQuotas } from './name-quotas';
import type { RateLimitReport } from './report';
import { pickTightest } from './tightest';

import { parseWaits, ServerClock } from './wait';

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
  const bucket = readBucket(fields);

  if (named.length > 0) report.quotas = named;
  if (clock.serverTime !== undefined) report.serverTime = clock.serverTime;
  if (tightest) report.tightest = tightest;
  if (retryAfterMs !== undefined) report.retryAfterMs = retryAfterMs;
  if (bucket) report.bucket = bucket;
  return report;
}

/** The headers that concern rate limits, most authoritative first. */
function findFields(headers: Readonly<Record<string, string>>): Field[] {
  const fields: Field[] = [];
  for (const name of classifyNames(Object.keys(headers))) {
    const value = headers[name.header];
    if (typeof value === 'string' && value.length <= MAX_VALUE_LENGTH) fields.push({ name, value });
  }
  return fields;
}

// Most responses have the same names as the one before, in the same order.
let last: { headers: readonly string[]; names: readonly FieldName[] } = { headers: [], names: [] };

function classifyNames(headers: readonly string[]): readonly FieldName[] {
  const known = last.headers;
  if (headers.length !== known.length || headers.some((header, at) => header !== known[at])) {
    const names = headers.map(classifyName).filter((name) => name !== false);
    last = { headers, names: names.sort((a, b) => a.rank - b.rank).slice(0, MAX_FIELDS) };
  }
  return last.names;
}

/** The longest wait among the best-ranked fields that give one. After a 0, lesser fields count too. */
function readRetryAfterMs(fields: readonly Field[], clock: ServerClock): number | undefined {
  let longestMs: number | undefined;
  let bestRank = Infinity;
  for (const { name, value } of fields) {
    if (name.role !== 'retry' || name.isPreview || name.rank > bestRank) continue;
    for (const wait of parseWaits(value, name.unitMs, clock)) {
      if (!wait) continue;
      longestMs = Math.max(longestMs ?? 0, wait.ms);
      if (wait.ms > 0) bestRank = name.rank;
    }
  }
  return longestMs;
}

function readBucket(fields: readonly Field[]): string | undefined {
  const field = fields.find(({ name, value }) => name.role === 'bucket' && value.trim() !== '');
  return field?.value.trim().slice(0, MAX_BUCKET_LENGTH);
}
