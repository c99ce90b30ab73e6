import { assembleQuotas } from './assemble';
import { classifyName, type Field } from './field-name';
import { mergeTwins } from './merge';
import { nameQuotas } from './name-quotas';
import { hasCounts } from './quota';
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
  const quotas = mergeTwins(assembleQuotas(fields, clock));
  const tightest = pickTightest(quotas);
  const requests = pickTightest(
    quotas.filter(({ limit, counts }) => limit !== undefined && counts !== 'other'),
  );
  const retryAfterMs = readRetryAfterMs(fields, clock);
  const bucket = readBucket(fields);

  if (quotas.some(hasCounts)) report.quotas = nameQuotas(quotas.filter(hasCounts));
  if (clock.serverTime !== undefined) report.serverTime = clock.serverTime;
  if (tightest) report.tightest = tightest;
  if (requests) report.requests = requests;
  if (retryAfterMs !== undefined) report.retryAfterMs = retryAfterMs;
  if (bucket) report.bucket = bucket;
  return report;
}

/** The headers that concern rate limits, most authoritative first. */
function findFields(headers: Readonly<Record<string, string>>): Field[] {
  const fields: Field[] = [];
  for (const header of Object.keys(headers)) {
    const name = classifyName(header);
    if (!name) continue;
    const value = headers[header];
    if (typeof value === 'string' && value.length <= MAX_VALUE_LENGTH) fields.push({ name, value });
  }
  return fields.sort((a, b) => a.name.rank - b.name.rank).slice(0, MAX_FIELDS);
}

/** The longest wait among the most authoritative fields that give one. */
function readRetryAfterMs(fields: readonly Field[], clock: ServerClock): number | undefined {
  let longestMs: number | undefined;
  let bestRank = Infinity;
  for (const { name, value } of fields) {
    if (name.role !== 'retry' || name.rank > bestRank) continue;
    for (const wait of parseWaits(value, name.unitMs, clock)) {
      if (!wait) continue;
      longestMs = Math.max(longestMs ?? 0, wait.ms);
      bestRank = name.rank;
    }
  }
  return longestMs;
}

function readBucket(fields: readonly Field[]): string | undefined {
  const field = fields.find(({ name, value }) => name.role === 'bucket' && value.trim() !== '');
  return field?.value.trim().slice(0, MAX_BUCKET_LENGTH);
}
