import { parseDate, bareDates } from './date';
import { MAX_DURATION_MS, parseDecimal, parseDuration, SECOND_MS } from './duration';

/** A time from now, read from a header. */
export interface HeaderWait {
  ms: number;
  /** How far `ms` may overstate the truth through rounding. */
  slackMs: number;
  /** Whether it was given as a point in time, and so depends on a clock. */
  isInstant: boolean;
  /** That point, on the server's clock. */
  at?: number;
}

/** A Unix time may be in any unit from seconds down to nanoseconds. */
const EPOCH_UNITS_MS = [SECOND_MS, 1, 1e-3, 1e-6];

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
  until(epochMs: number, slackMs: number): HeaderWait | undefined {
    if (!this.#now) {
      const dateMs = parseDateHeader(this.#dateHeader);
      this.#now = { ms: dateMs ?? this.#localNowMs, slackMs: dateMs === undefined ? 0 : SECOND_MS };
    }
    const wait = toWait(epochMs - this.#now.ms, slackMs + this.#now.slackMs, true);
    if (wait) wait.at = epochMs;
    return wait;
  }
}

/** A list such as `300/3000/12000`. With two figures it would be a fraction. */
const SLASH_LIST = /^\d{1,15}(?:\/\d{1,15}){2,15}$/;
const PART = /((?:"(?:\\(?:.|$)|[^"\\])*(?:"|$)|[^",;])*)([,;]|$)/gsy;

/** Splits `a;x=1, b` into `[['a', 'x=1'], ['b']]`. Separators inside quotes are text. */
export function splitList(value: string): string[][] {
  const text = SLASH_LIST.test(value) ? value.replaceAll('/', ',') : value;
  const items: string[][] = [[]];
  for (const [, part = '', separator] of text.matchAll(PART)) {
    items.at(-1)!.push(part.trim());
    if (!separator) break;
    if (separator === ',') items.push([]);
  }
  return items;
}

/** Reads a list of waits. An unreadable one keeps its place, because lists pair by position. */
export function parseWaits(
  value: string,
  unitMs: number | undefined,
  clock: ServerClock,
): (HeaderWait | undefined)[] {
  if (parseDecimal(value) !== undefined) return [parseWait(value, unitMs, clock)];
  return splitList(bareDates(value)).map(([text = '']) => parseWait(text, unitMs, clock));
}

/** Reads a number of `unitMs` (else seconds), a Unix time, a duration or a date. */
export function parseWait(
  text: string,
  unitMs: number | undefined,
  clock: ServerClock,
): HeaderWait | undefined {
  const roundingMs = /\.|\d ?(?:[mµun]s|milli)/.test(text) ? 0 : SECOND_MS;
  const amount = parseDecimal(text);
  if (amount === undefined) {
    const durationMs = parseDuration(text);
    if (durationMs !== undefined) return toWait(durationMs, roundingMs, false);
    const dateMs = parseDate(bareDates(text));
    return dateMs === undefined ? undefined : clock.until(dateMs, roundingMs);
  }

  const scaleMs = unitMs ?? EPOCH_UNITS_MS.find((unit) => isEpochMs(amount * unit)) ?? SECOND_MS;
  const ms = amount * scaleMs;
  const slackMs = scaleMs < SECOND_MS ? 0 : roundingMs;
  return isEpochMs(ms) ? clock.until(ms, slackMs) : toWait(ms, slackMs, false);
}

/** Of two accounts of one reset: the one with less slack, else the one that needs no clock. */
export function moreExact(
  a: HeaderWait | undefined,
  b: HeaderWait | undefined,
): HeaderWait | undefined {
  if (!a || !b) return a ?? b;
  if (a.slackMs !== b.slackMs) return a.slackMs < b.slackMs ? a : b;
  return a.isInstant && !b.isInstant ? b : a;
}

/** A wait in whole seconds gives way to an exact one that it may be the rounding of. */
export function unrounded(ms: number, exactMs = 0): number {
  const isRounding = ms % SECOND_MS === 0 && exactMs > 0 && Math.abs(ms - exactMs) < SECOND_MS;
  return isRounding ? exactMs : ms;
}

/** Between 2001 and 2286. As a delay, the same number would be over 31 years. */
const isEpochMs = (ms: number): boolean => ms >= 1e12 && ms < 1e13;

function toWait(ms: number, slackMs: number, isInstant: boolean): HeaderWait | undefined {
  const wholeMs = ms > 0 ? Math.round(ms) || 1 : 0;
  return ms <= MAX_DURATION_MS ? { ms: wholeMs, slackMs, isInstant } : undefined;
}
