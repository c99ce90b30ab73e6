import type { OnUnknown } from './checks';
import { meantOption } from './slips';
import type { Logger } from '../support/logger';

/** What to tell the user about an unknown name. */
interface Hint {
  meant?: string | undefined;
  advice?: string | undefined;
}

const MAX_REMEMBERED = 1000;
/**
 * The hint for each unknown name, which is empty once there is no more to say. Kept by logger, since
 * a program may build a service for each request.
 */
const hints = /* @__PURE__ */ new WeakMap<Logger, Map<string, Hint>>();

/**
 * Warns, once for each name, of an unknown option that looks like one of ours, and of a value that
 * is ignored. Neither can be an error: a subclass may have options of its own, and a released program
 * may be passing them.
 *
 * @param of - What takes the options, such as `a call`.
 * @param adviceOn - For a name that is like none of them, but is still a mistake.
 */
export function warnOfSlips(
  logger: Logger,
  of: string,
  adviceOn?: (name: string) => string | undefined,
): OnUnknown {
  return ({ name, option, fields, known, problem }) => {
    const seen = hints.get(logger) ?? new Map<string, Hint>();
    const where = option === name ? ` of ${of}` : '';
    const subject = `${option}${problem ? `${where} has a wrong value` : ` is not an option${where}`}`;
    if (!seen.has(subject) && seen.size < MAX_REMEMBERED) {
      const meant = problem ? undefined : meantOption(name, known);
      const advice = meant ? `Did you mean ${meant}?` : (problem ?? adviceOn?.(name));
      hints.set(logger, seen.set(subject, { meant, advice }));
    }
    const { meant, advice } = seen.get(subject) ?? {};
    // A subclass that hands its own option on under our name has lost nothing.
    const ours = meant
      ?.split('.')
      .reduce<unknown>((group, part) => (Object(group) as typeof fields)[part], fields);
    if (!advice || (meant && ours === fields[name])) return;
    seen.set(subject, {});
    logger.warn?.(`Paceline: ${subject}, and is ignored. ${advice}`);
  };
}
