import { filterFields, isPlainObject } from '../support/values';

/** A service does the work of the first three itself, and only a browser uses the others. */
const UNUSED = [
  'transformRequest',
  'transformResponse',
  'validateStatus',
  'xsrfCookieName',
  'xsrfHeaderName',
] as const;

type Defaults = Partial<Record<(typeof UNUSED)[number] | 'timeout' | 'maxBodyLength', unknown>> & {
  headers: object;
};

/**
 * axios copies and checks each default for each request. This takes out those that change nothing
 * for its Node adapter or for ours, and gives a function that puts them back.
 */
export function trimDefaults(defaults: Defaults): () => void {
  const all = { ...defaults };
  for (const name of UNUSED) delete defaults[name];
  if (all.timeout === 0) delete defaults.timeout;
  if (all.maxBodyLength === -1) delete defaults.maxBodyLength;
  // There is a group of headers for each method, and mostly all are empty.
  defaults.headers = filterFields(
    { ...all.headers },
    (_name, group) => !isPlainObject(group) || Object.keys(group).length > 0,
  );
  return () => Object.assign(defaults, { ...all, ...defaults, headers: all.headers });
}
