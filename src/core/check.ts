import { cleanKey } from '../auth/credential';
import * as is from '../checks/checks';
import type { Check } from '../checks/checks';
import { parseHttpUrl } from '../http/url';

/** The checks that {@link check} holds. */
export interface Checks {
  /** A string that is not blank. */
  text: Check;
  /** `true` or `false`. */
  flag: Check;
  /** An object that is not an array. */
  object: Check;
  /** A function. */
  callable: Check;
  /** A finite number. */
  finite: Check;
  /** A finite number, 0 or more. */
  nonNegative: Check;
  /** A whole number, 0 or more. */
  count: Check;
  /** A whole number above 0. */
  positiveCount: Check;
  /** A key that fits in a header, and is not what an unset variable gives, such as `"undefined"`. */
  apiKey: Check;
  /** An absolute http or https URL with no password in it. */
  httpUrl: Check;
  /** A check of your own. Its message is `<option> must be <expected>, got …`. */
  rule: (expected: string, accepts: (value: unknown) => boolean) => Check;
  /** One of these strings. */
  oneOf: (...choices: readonly string[]) => Check;
  /** An array whose items all pass. */
  listOf: (item: Check) => Check;
  /** A value that passes, or one of the literals, such as `null`. */
  or: (check: Check, ...literals: readonly unknown[]) => Check;
  /**
   * An object. Each field is checked if it is set or `required`. A field with no check is refused,
   * unless the shape is `open`.
   */
  shape: <T>(
    fields: Record<keyof T, Check>,
    options?: { open?: boolean | undefined; required?: readonly string[] | undefined },
  ) => Check;
}

/**
 * Checks for a service's arguments. Each throws a `ConfigurationError` that names the argument, and
 * never quotes text, which may be a secret.
 *
 * @example
 * ```ts
 * const checkUser = check.shape<NewUser>({ name: check.text, age: check.count }, { required: ['name'] });
 * checkUser(user, 'user'); // user.age must be a whole number, 0 or more, got -1
 * ```
 */
export const check: Checks = {
  text: is.text,
  flag: is.flag,
  object: is.object,
  callable: is.callable,
  finite: is.finite,
  nonNegative: is.nonNegative,
  count: is.count,
  positiveCount: is.positiveCount,
  apiKey: cleanKey,
  httpUrl: parseHttpUrl,
  rule: is.rule,
  oneOf: is.oneOf,
  listOf: is.listOf,
  or: is.or,
  shape: is.shape,
};
