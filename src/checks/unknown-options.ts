import type { OnUnknown } from './checks';
import { meantOption } from './slips';
import type { Logger } from '../support/logger';

const MAX_REMEMBERED = 1000;
/**
 * The option that each unknown name suggests, or nothing once there is no more to say of it. Kept
 * by logger, since a program may build a service for each request.
 */
const suggestions = /* @__PURE__ */ new WeakMap<Logger, Map<string, string | undefined>>();

/**
 * Warns, once for each name, of an unknown option that looks like one of ours. It cannot be an
 * error: a subclass may have options of its own, and a released program may be passing it.
 *
 * @param of - What takes the options, such as `a call`.
 */
export function warnOfSlips(logger: Logger, of: string): OnUnknown {
  return (given, options, known) => {
    const seen = suggestions.get(logger) ?? new Map<string, string | undefined>();
    const subject = `${given} is not an option of ${of}`;
    if (!seen.has(subject) && seen.size < MAX_REMEMBERED) {
      suggestions.set(logger, seen.set(subject, meantOption(given, known)));
    }
    const meant = seen.get(subject);
    if (!meant) return;
    // A subclass that hands its own option on under our name has lost nothing.
    const ours = meant
      .split('.')
      .reduce<unknown>((group, name) => (Object(group) as typeof options)[name], options);
    if (ours === options[given]) return;
    seen.set(subject, undefined);
    logger.warn?.(`Paceline: ${subject}, and is ignored. Did you mean ${meant}?`);
  };
}
