const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

const TIME = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d{1,9})?))?`;
const OFFSET = String.raw`(?<sign>[+-])(?<offsetHours>\d\d):?(?<offsetMinutes>\d\d)?`;
const ZONE = `(?: ?(?:z|gmt|utc?))?(?: ?${OFFSET})?(?: utc)?`;

/** IMF-fixdate and RFC 850, ISO 8601, asctime, JavaScript's own; each without its day of the week. */
const FORMATS = [
  String.raw`(?<day>\d\d?)[ -](?<month>[a-z]{3})[ -](?<year>\d{4}|\d\d) ${TIME}${ZONE}`,
  String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)[t ]${TIME}${ZONE}`,
  String.raw`(?<month>[a-z]{3}) {1,2}(?<day>\d\d?) ${TIME}${ZONE} (?<year>\d{4})`,
  String.raw`(?<month>[a-z]{3}) (?<day>\d\d?) (?<year>\d{4}) ${TIME}${ZONE}`,
].map((format) => new RegExp(`^${format}$`, 'i'));

const DECORATION = /\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? |(?<=\d{4}) \([^()]*\)/gi;

/** Drops days of the week and the names of zones, whose commas would pass for those of a list. */
export function bareDates(text: string): string {
  return text.replace(DECORATION, '');
}

/**
 * Milliseconds since 1970 of a date as `bareDates` leaves it; UTC unless it names an offset.
 * `Date.parse` will not do: it reads a date without a zone as local, and finds one in `soon 5`.
 */
export function parseDate(text: string): number | undefined {
  const parts = FORMATS.find((format) => format.test(text))?.exec(text)?.groups;
  if (!parts) return undefined;
  const year = Number(parts.year) + (parts.year?.length === 2 ? 2000 : 0);
  const month = (Number(parts.month) || MONTHS.indexOf(parts.month?.toLowerCase() ?? '') + 1) - 1;
  const minute = Number(parts.minute);
  const second = Number(parts.second ?? 0);
  const day = Number(parts.day);
  const date = new Date(Date.UTC(year, month, day, Number(parts.hour), minute));
  // An impossible date rolls over into a different one.
  if (date.getUTCMonth() !== month || date.getUTCDate() !== day) return undefined;
  if (minute > 59 || second >= 61) return undefined;

  const offsetMinutes = Number(parts.offsetHours ?? 0) * 60 + Number(parts.offsetMinutes ?? 0);
  return date.getTime() + second * 1000 - (parts.sign === '-' ? -1 : 1) * offsetMinutes * 60_000;
}
