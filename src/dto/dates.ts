// The field types of dates. Each writes a date in the form that the server used.
import { tagOf } from '../support/values';
import { fieldType, toNumber } from './fields';
import type { FieldType } from './reading';
import { allowsForm } from './trials';
import { twoWay, type WriteTarget } from './writing';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

const DAY =
  /(?<year>\d{4}|[+-]\d{6})(?<dash>-?)(?:(?<month>\d\d)\k<dash>(?<day>\d\d)|W(?<week>\d\d)\k<dash>(?<weekday>[1-7])|(?<ordinal>\d{3}))/;
const TIME =
  /(?<gap>[T ])(?<hour>\d\d)(?:(?<colon>:?)(?<minute>\d\d)(?:\k<colon>(?<second>\d\d)(?:(?<point>[.,])(?<fraction>\d+))?)?)?/;
const OFFSET =
  /(?<sign>[+\u2212-])(?<offsetHour>[01]\d|2[0-3])(?::?(?<offsetMinute>[0-5]\d)(?::?(?<offsetSecond>[0-5]\d))?)?/;

/** The form that most APIs use, on a day that every month has. `Date` reads it far faster. */
const USUAL =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d+)?(?:Z|[+-][01]\d:[0-5]\d)$/;

/** The groups of the patterns above. */
type Parts = Partial<Record<string, string>>;

function isoPattern(): RegExp {
  // Java and Temporal add the zone's name in brackets.
  const zone = String.raw`(?<zone> ?(?:Z|UTC|GMT|(?:UTC|GMT)?${OFFSET.source}))(?:\[[^\]]+\])*`;
  return new RegExp(`^${DAY.source}(?:${TIME.source})?(?:${zone})?$`, 'i');
}

let isoDate: RegExp | undefined;

function partsOf(text: unknown): Parts | undefined {
  isoDate ??= isoPattern();
  return typeof text === 'string' ? isoDate.exec(text)?.groups : undefined;
}

/** The start of the day, or NaN if there is none such. `Date` would take 30 February for March. */
function dayStartMs({ year, month, day, week, weekday, ordinal }: Parts): number {
  const date = new Date(0);
  if (month) {
    date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
    return date.getUTCMonth() === Number(month) - 1 ? date.getTime() : NaN;
  }
  date.setUTCFullYear(Number(year), 0, 4);
  // The first week is the one with 4 January, and a week belongs to the year of its Thursday.
  const thursday = 8 - (date.getUTCDay() || 7) + (Number(week) - 1) * 7;
  date.setUTCDate(week ? thursday : Number(ordinal));
  if (date.getUTCFullYear() !== Number(year)) return NaN;
  return date.getTime() + (week ? Number(weekday) - 4 : 0) * DAY_MS;
}

function offsetMs({
  sign,
  offsetHour = '0',
  offsetMinute = '0',
  offsetSecond = '0',
}: Parts): number {
  const minutes = Number(offsetHour) * 60 + Number(offsetMinute) + Number(offsetSecond) / 60;
  return Math.round(minutes * MINUTE_MS) * (sign === '+' ? 1 : -1);
}

function timeOf(text: unknown): number {
  if (typeof text === 'string' && USUAL.test(text)) return Date.parse(text);
  const parts = partsOf(text);
  if (!parts) return NaN;
  const { hour = '0', minute = '0', second = '0', fraction = '' } = parts;
  const ms = Number(second) * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
  const sinceMidnightMs = (Number(hour) * 60 + Number(minute)) * MINUTE_MS + ms;
  // 24:00 ends the day. A leap second counts as the second after it.
  const exists = Number(hour) < 24 ? minute < '60' && second <= '60' : sinceMidnightMs === DAY_MS;
  return exists ? dayStartMs(parts) + sinceMidnightMs - offsetMs(parts) : NaN;
}

function toDate(timeMs: number): Date | undefined {
  const date = new Date(timeMs);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Writes a date as `model` is written: with its separators, precision and offset. */
function formatLike(model: Parts, date: Date): string {
  const { dash = '', gap, colon = dash && ':', point = '.', fraction, zone = '' } = model;
  const local = new Date(date.getTime() + offsetMs(model)).toISOString();
  const [day, time] = local.slice(0, -1).split('T') as [string, string];
  const dayText = day.replace(/(?!^)-/g, dash);
  if (!gap) return dayText + zone;
  const clock = time.slice(0, !model.second && time.startsWith('00', 6) ? 5 : 8);
  const decimals = fraction ? point + time.slice(9).padEnd(fraction.length, '0') : '';
  return `${dayText}${gap}${clock.replaceAll(':', colon)}${decimals}${zone}`;
}

/** The text that each date was read from. It follows the date into lists and copies of a DTO. */
const sourceTexts = new WeakMap<Date, string>();

function readIso(text: unknown): Date | undefined {
  const date = toDate(timeOf(text));
  if (date) sourceTexts.set(date, text as string);
  return date;
}

/** The text that a date was read from, or one in its form if the date has been changed since. */
export function textOfDate(date: Date, was?: unknown): string {
  const source = sourceTexts.get(date);
  const model = partsOf(was) ?? partsOf(source);
  if (!model || Number.isNaN(date.getTime())) return date.toJSON();
  // A date that was moved here from a field of days needs its time, and the other way round.
  const isSame = (text: unknown): boolean =>
    timeOf(text) === date.getTime() && !partsOf(text)!.gap === !model.gap;
  return ([source, was].find(isSame) as string | undefined) ?? formatLike(model, date);
}

function dateType(
  expected: string,
  read: (value: unknown) => Date | undefined,
  write: (date: Date, was: unknown, target: WriteTarget) => unknown,
): FieldType<Date> {
  return twoWay(fieldType(expected, read), (outgoing, writing) => {
    const { value } = outgoing;
    const date = tagOf(value) === 'Date' ? (value as Date) : readIso(value);
    const isValid = date && !Number.isNaN(date.getTime());
    return isValid
      ? write(date, outgoing.was, writing.target)
      : writing.refuse(outgoing, 'a valid Date');
  });
}

/** @param unitMs - The length of the unit that the API counts in. */
function unixTime(unit: string, unitMs: number): FieldType<Date> {
  const read = (value: unknown): Date | undefined =>
    toDate(Math.round((toNumber(value) ?? NaN) * unitMs));
  const readAllowed = (value: unknown): Date | undefined => {
    const date = read(value);
    return allowsForm(value, date, typeof value === 'number') ? date : undefined;
  };
  return dateType(`a Unix time in ${unit}`, readAllowed, (date, was, target) => {
    if (read(was)?.getTime() === date.getTime()) return was;
    const exact = date.getTime() / unitMs;
    const isWhole = target === 'body' && Number.isInteger(toNumber(was) ?? 0);
    const count = isWhole ? Math.floor(exact) : exact;
    return typeof was === 'string' ? String(count) : count;
  });
}

export const date = /* @__PURE__ */ dateType('an ISO 8601 date', readIso, textOfDate);
export const dateOnly = /* @__PURE__ */ dateType('an ISO 8601 date', readIso, (value, was) =>
  textOfDate(value, was ?? '1970-01-01'),
);
export const unixSeconds = /* @__PURE__ */ unixTime('seconds', 1000);
export const unixMs = /* @__PURE__ */ unixTime('milliseconds', 1);
