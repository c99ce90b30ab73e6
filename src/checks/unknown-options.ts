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
 * @param serviceOptions - Names that would have worked on the service instead.
 */
export function warnOfSlips(
  logger: Logger,
  of: string,
  serviceOptions: readonly string[] = [],
): OnUnknown {
  return ({ name, option, fields, known }) => {
    const seen = suggestions.get(logger) ?? new Map<string, string | undefined>();
    const subject = `${option} is not an option of ${of}`;
    if (!seen.has(subject) && seen.size < MAX_REMEMBERED) {
      const meant = serviceOptions.includes(name) ? name : meantOption(name, known);
      suggestions.set(logger, seen.set(subject, meant));
    }
    const meant = seen.get(subject);
    if (!meant) return;
    const isMisplaced = meant === name;
    // A subclass that hands its own option on under our name has lost nothing.
    const ours = meant
      .split('.')
      .reduce<unknown>((group, part) => (Object(group) as typeof fields)[part], fields);
    if (!isMisplaced && ours === fields[name]) return;
    seen.set(subject, undefined);
    const advice = isMisplaced ? 'Set it on the service.' : `Did you mean ${meant}?`;
    logger.warn?.(`Paceline: ${subject}, and is ignored. ${advice}`);
  };
}
