export const SECOND_MS = 1000;
const MINUTE_MS = 60 * SECOND_MS;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

/** A longer wait or window is a sentinel or a fault, not a figure. */
export const MAX_DURATION_MS = 3650 * DAY_MS;

const spellings = (rows: [number, string][]): ReadonlyMap<string, number> =>
  new Map(rows.flatMap(([ms, words]) => words.split(' ').map((word) => [word, ms] as const)));

/** Words that name a period by themselves, as in `limit-minute`. */
export const PERIODS = spellings([
  [SECOND_MS, 'sec second secondly qps rps tps'],
  [MINUTE_MS, 'min minute minutely qpm rpm'],
  [HOUR_MS, 'hr hour hourly rph'],
  [DAY_MS, 'day daily today qpd rpd'],
  [7 * DAY_MS, 'week weekly'],
  [30 * DAY_MS, 'month monthly'],
  [365 * DAY_MS, 'year yearly annual'],
]);

/** Words that give the unit of a number, as in `reset-ms`. `âµs` is UTF-8 read as Latin-1. */
export const TIME_UNITS = spellings([
  [1e-6, 'ns'],
  [1e-3, 'us µs âµs micros microseconds'],
  [1, 'ms msec millis millisecond milliseconds'],
  [SECOND_MS, 's sec secs seconds'],
  [MINUTE_MS, 'm mins minutes'],
  [HOUR_MS, 'h hrs hours'],
  [DAY_MS, 'd days'],
  [7 * DAY_MS, 'weeks'],
  [30 * DAY_MS, 'months'],
]);

const DECIMAL = /^\d{1,20}(?:\.\d{1,20})?$/;
const CLOCK_SPAN = /^(\d{1,4}):(\d\d):(\d\d(?:\.\d{1,9})?)$/;
const ISO_SPAN = /^p(?:(\d{1,4}d)t?|t)/;
const TERM = /(\d{1,15}(?:\.\d{1,20})?) ?([a-zµâ]{1,12}) ?/y;

/** A plain decimal. `Number` alone would also take `''`, `-1`, `0x10` and `1e999`. */
export function parseDecimal(text: string): number | undefined {
  return DECIMAL.test(text) ? Number(text) : undefined;
}

/** The milliseconds in `1m4.5s`, `15 minutes`, `PT1M` or `00:01:30`. */
export function parseDuration(text: string): number | undefined {
  const terms = text.toLowerCase().replace(CLOCK_SPAN, '$1h$2m$3s').replace(ISO_SPAN, '$1');
  let totalMs = 0;
  TERM.lastIndex = 0;
  do {
    const [, amount, unit = ''] = TERM.exec(terms) ?? [];
    const unitMs = TIME_UNITS.get(unit) ?? PERIODS.get(unit);
    if (unitMs === undefined) return undefined;
    totalMs += Number(amount) * unitMs;
  } while (TERM.lastIndex < terms.length);
  return totalMs;
}

/** The milliseconds in a window given as a number of `unitMs`, a duration or a period's name. */
export function parseWindow(text: string, unitMs: number = SECOND_MS): number | undefined {
  const amount = parseDecimal(text);
  const ms =
    amount === undefined
      ? (parseDuration(text) ?? parseDuration(`1${text.replace(/^per[-_ ]?/i, '')}`))
      : amount * unitMs;
  return ms !== undefined && ms >= 1 && ms <= MAX_DURATION_MS ? Math.round(ms) : undefined;
}
