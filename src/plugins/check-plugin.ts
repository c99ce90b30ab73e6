import * as is from '../checks/checks';
import { isPlainObject } from '../support/values';
import type { ApiPlugin } from './plugin';

const checkFields = is.shape<ApiPlugin>(
  {
    name: is.text,
    // A released plugin may have a member of its own by this name.
    enabled: is.checkedElsewhere,
    priority: is.finite,
    settings: is.object,
    setup: is.callable,
    aroundCall: is.callable,
    beforeRequest: is.callable,
    aroundAttempt: is.callable,
    afterResponse: is.callable,
    onError: is.callable,
    dispose: is.callable,
  },
  { open: true, required: ['name'] },
);

export const isEnabled = ({ enabled }: ApiPlugin): boolean => enabled !== false;

/** The names that an instance gets from its class and that class's parents. */
function inheritedNames(value: object): string[] {
  if (isPlainObject(value)) return [];
  const parent = Object.getPrototypeOf(value) as object;
  return [...Object.getOwnPropertyNames(parent), ...inheritedNames(parent)];
}

export function checkPlugin(plugin: unknown, option: string, onUnknown?: is.OnUnknown): void {
  checkFields(plugin, option, onUnknown);
  const fields = plugin as Record<string, unknown>;
  const { known } = checkFields;
  // A class may have a helper that is named like a hook it has, so only the missing hooks are meant.
  const missing = known.filter((name) => !(name in fields));
  for (const name of inheritedNames(fields)) {
    if (!known.includes(name))
      onUnknown?.({ name, option: `${option}.${name}`, fields, known: missing });
  }
}
