import { parseDate, bareDates } from './date';
import { MAX_DURATION_MS, parseDecimal, parseDuration, SECOND_MS } from './duration';
import { splitList } from './list';

/** A time from now, read from a header. */
export interface Wait {
  ms: number;
  /** How far `ms` may overstate the truth through rounding. */
  slackMs: number;
  /** Whether it was given as a point in time, and so depends on a clock. */
  isInstant: boolean;
  /** That point, on the server's clock. */
  at?: number;
}

// The responses of one second share their `Date`.
let lastDate: { header: string; ms: number | undefined } | undefined;

function parseDateHeader(header: string): number | undefined {
  if (lastDate?.header !== header) lastDate = { header, ms: parseDate(bareDates(header).trim()) };
  return lastDate.ms;
}

/** Reads instants against the response's `Date`, so that a wrong local clock does not matter. */
export class ServerClock {
  readonly #dateHeader: string;
  readonly #localNowMs: number;
  #now?: { ms: number; slackMs: number };

  constructor(dateHeader: string | undefined, localNowMs: number) {
    this.#dateHeader = typeof dateHeader === 'string' ? dateHeader : '';
    this.#localNowMs = localNowMs;
  }

  /** The `Date` header, if an instant has been read against it. */
  get serverTime(): number | undefined {
    return this.#now?.slackMs ? this.#now.ms : undefined;
  }

  /** The wait until an instant that was itself rounded by up to `slackMs`. */
  until(epochMs: number, slackMs: number): Wait | undefined {
    if (!this.#now) {
      const dateMs = parseDateHeader(this.#dateHeader);
      this.#now = { ms: dateMs ?? this.#localNowMs, slackMs: dateMs === undefined ? 0 : SECOND_MS };
    }
    const wait = toWait(epochMs - this.#now.ms, slackMs + this.#now.slackMs, true);
    if (wait) wait.at = epochMs;
    return wait;
  }
}

/** Reads a list of waits. An unreadable one keeps its place, because lists pair by position. */
export function parseWaits(
  value: string,
  unitMs: number | undefined,
  clock: ServerClock,
): (Wait | undefined)[] {
  if (parseDecimal(value) !== undefined) return [parseWait(value, unitMs, clock)];
  return splitList(bareDates(value)).map(([text = '']) => parseWait(text, unitMs, clock));
}

/** Reads a number of `unitMs` (else seconds), a Unix time, a duration or a date. */
export function parseWait(
  text: string,
  unitMs: number | undefined,
  clock: ServerClock,
): Wait | undefined {
  const roundingMs = /\.|\d ?(?:[mµun]s|milli)/.test(text) ? 0 : SECOND_MS;
  const amount = parseDecimal(text);
  if (amount === undefined) {
    const durationMs = parseDuration(text);
    if (durationMs !== undefined) return toWait(durationMs, roundingMs, false);
    const dateMs = parseDate(bareDates(text));
    return dateMs === undefined ? undefined : clock.until(dateMs, roundingMs);
  }

  const scaleMs = unitMs ?? epochUnitMs(amount) ?? SECOND_MS;
  const ms = amount * scaleMs;
  const slackMs = scaleMs < SECOND_MS ? 0 : roundingMs;
  return isEpochMs(ms) ? clock.until(ms, slackMs) : toWait(ms, slackMs, false);
}

/** Of two accounts of one reset: the one with less slack, else the one that needs no clock. */
export function moreExact(a: Wait | undefined, b: Wait | undefined): Wait | undefined {
  if (!a || !b) return a ?? b;
  if (a.slackMs !== b.slackMs) return a.slackMs < b.slackMs ? a : b;
  return a.isInstant && !b.isInstant ? b : a;
}

/** Between 2001 and 2286. As a delay, the same number would be over 31 years. */
function isEpochMs(ms: number): boolean {
  return ms >= 1e12 && ms < 1e13;
}

/** The unit, from seconds down to nanoseconds, in which `amount` is a Unix time. */
function epochUnitMs(amount: number): number | undefined {
  return [SECOND_MS, 1, 1e-3, 1e-6].find((unitMs) => isEpochMs(amount * unitMs));
}

function toWait(ms: number, slackMs: number, isInstant: boolean): Wait | undefined {
  return ms <= MAX_DURATION_MS
    ? { ms: Math.max(0, Math.round(ms)), slackMs, isInstant }
    : undefined;
}
