import type { QuotaReading } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { isRounded, type Sample } from './sample';

/** A window that nobody has named is a second long at least, which a measure may miss by a little. */
export const SHORTEST_MS = 900;

/** What is known of the length of a quota's window. */
export interface WindowLength {
  /** By the server. */
  namedMs?: number;
  /** By the user, while no reading has contradicted it. */
  configuredMs?: number;
  learnedMs?: number;
  /** Set once a second window has fitted a length that no reset gave. */
  hasHeld?: boolean;
  /**
   * Set if a refusal lengthened a window that we did not open. Others may have had whole windows
   * meanwhile, so the length is halved each time that the quota is found whole.
   */
  isInflated?: boolean;
  /** The window is longer than this, as a reset has been this far away. */
  overMs: number;
  /** At most this long, if it opens at its first request or slides. */
  openerMs?: number;
  /** Set once a first request was told of a reset that was less than a window away. */
  isOnClock?: boolean;
  /** Whether it opens at its first request, and not on the clock. See `learnFromInstants`. */
  opensOnUse?: boolean | 'testing' | 'testingFirst';
}

/** The length, or `Infinity` while it is unknown. */
export function lengthOf({ namedMs, configuredMs, learnedMs }: WindowLength): number {
  return namedMs ?? Math.min(configuredMs ?? Infinity, learnedMs ?? Infinity);
}

/** The length that the server or the user has given. */
export function statedLengthOf({ namedMs, configuredMs }: WindowLength): number | undefined {
  return namedMs ?? configuredMs;
}

/** The length, or else the best guess at its order of size. */
export function roughLengthOf(length: WindowLength): number {
  const knownMs = lengthOf(length);
  return knownMs < Infinity ? knownMs : Math.max(length.openerMs ?? 0, length.overMs + ROUNDING_MS);
}

/** The shortest whole number of seconds that is longer than `ms`. */
export function wholeMsOver(ms: number): number {
  return (Math.floor(ms / ROUNDING_MS) + 1) * ROUNDING_MS;
}

/** The longest length up to `upToMs`. Windows are whole seconds, unless that has been ruled out. */
export function longestWholeMs({ overMs }: WindowLength, upToMs: number): number {
  const wholeMs = Math.floor(upToMs / ROUNDING_MS) * ROUNDING_MS;
  return wholeMs > overMs ? wholeMs : upToMs;
}

/** Drops each guess that a window of over `overMs` contradicts. */
export function ruleOutUpTo(length: WindowLength, overMs: number): void {
  if (overMs <= length.overMs) return;
  length.overMs = overMs;
  if (overMs >= (length.configuredMs ?? Infinity)) length.configuredMs = undefined;
  if (overMs >= (length.learnedMs ?? Infinity)) length.learnedMs = length.hasHeld = undefined;
  if (overMs < (length.openerMs ?? Infinity)) return;
  length.openerMs = undefined;
  length.isOnClock = true;
}

/** A window is at least as long as its reset is far. */
export function ruleOutShorter(length: WindowLength, reading: QuotaReading, sample: Sample): void {
  const { resetInMs = 0, resetSlackMs } = reading;
  const awayMs = Math.max(sample.resetFrom - sample.by, resetInMs - resetSlackMs);
  // A rounded reset is further off than its lower bound, and an exact one may be just that far.
  ruleOutUpTo(length, awayMs - (resetSlackMs > 0 ? 0 : 1));
}

/** Learns from a reading that counts no request but its own. */
export function learnFromOpener(length: WindowLength, reading: QuotaReading, sample: Sample): void {
  const { resetInMs } = reading;
  if (resetInMs === undefined) return;
  const isDelay = sample.resetAt === undefined;
  length.openerMs = isDelay ? resetInMs : longestWholeMs(length, sample.resetBy - sample.from);
  // A first gap that came out too long would never shrink, as each wait would repeat it.
  if (length.opensOnUse === true && length.openerMs % ROUNDING_MS === 0)
    length.learnedMs &&= Math.min(length.learnedMs, length.openerMs);
  // The test of `learnFromInstants` costs a second less if it is foreseen.
  const mayBeEither = isRounded(reading) && sample.resetAt! % length.openerMs === 0;
  if (
    mayBeEither &&
    length.openerMs > ROUNDING_MS &&
    lengthOf(length) === Infinity &&
    length.overMs > 0
  )
    length.opensOnUse ??= 'testingFirst';
}

/** The extra wait before the next window that tells whether it opens at its first request. */
export function testDelayMs({ opensOnUse }: WindowLength): number {
  return typeof opensOnUse === 'string' ? ROUNDING_MS : 0;
}

/**
 * Resets in whole seconds since 1970 are rounded up. So a window that opens at its first request
 * ends a second more than its length after the last one, and waiting for the header loses that
 * second each time. A window on the clock ends at a multiple of its length. Where the reset is a
 * multiple of the gap it could be either, so we start one window a second late: only the first kind
 * moves with us.
 */
function learnFromInstants(length: WindowLength, gapMs: number, sample: Sample): number {
  const { resetAt = 0, resetBy, from, by } = sample;
  const { opensOnUse, learnedMs = gapMs, openerMs = resetBy - from } = length;
  if (opensOnUse === 'testing') {
    length.opensOnUse = gapMs % learnedMs !== 0;
    // With no delay on the way, a request can arrive on the second, and nothing is rounded.
    return length.opensOnUse && by > from ? learnedMs - ROUNDING_MS : learnedMs;
  }
  if (opensOnUse === false) return gapMs;
  if (opensOnUse === true) return gapMs - (gapMs - ROUNDING_MS > length.overMs ? ROUNDING_MS : 0);
  const ownMs = gapMs - ROUNDING_MS - testDelayMs(length);
  const mayOpenOnUse = ownMs > 0 && Math.abs(resetBy - from - openerMs) <= 2 * ROUNDING_MS;
  const ifMultiple = opensOnUse ? undefined : 'testing';
  length.opensOnUse = mayOpenOnUse && (resetAt % gapMs === 0 ? ifMultiple : true);
  return length.opensOnUse === true ? ownMs : gapMs;
}

/** Learns from the first sample of a window that followed another at once. */
export function learnFromNextWindow(
  length: WindowLength,
  lastResetAt: number | undefined,
  sample: Sample,
  reading: QuotaReading,
  mayOpenOnUse: boolean,
): void {
  const { resetInMs = 0 } = reading;
  let foundMs: number;
  if (sample.resetAt !== undefined && lastResetAt !== undefined) {
    foundMs = sample.resetAt - lastResetAt;
    // A window on the clock would have taken a second more.
    if (length.opensOnUse === true && foundMs <= (length.learnedMs ?? 0)) length.hasHeld = true;
    // Rounding can hide the fraction of a second in a configured window.
    const isConfigured = Math.abs(foundMs - (length.configuredMs ?? NaN)) < ROUNDING_MS;
    if (foundMs <= length.overMs || isConfigured) return;
    const isUntold = (statedLengthOf(length) ?? Infinity) > foundMs;
    // Between exact resets, a part of a second is the time that we took to open the next window.
    if (!isRounded(reading)) foundMs = longestWholeMs(length, foundMs);
    else if (
      isUntold &&
      (mayOpenOnUse || testDelayMs(length) > 0) &&
      !(length.opensOnUse === true && length.learnedMs)
    )
      foundMs = learnFromInstants(length, foundMs, sample);
  } else {
    // If we came over a second late this is too short, and a later reset rules it out.
    foundMs = wholeMsOver(Math.max(resetInMs - 1, length.overMs));
  }
  if (foundMs > Math.max(length.overMs, SHORTEST_MS))
    length.learnedMs = Math.min(length.learnedMs ?? Infinity, foundMs);
}
