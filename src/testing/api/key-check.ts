import { rule, text } from '../../checks/checks';
import type { TestApiOptions } from './options';
import type { TestRequest } from './request';

/** Checks the `apiKeyHeader` option. */
export const headerName = rule(
  'the name of a header',
  (name) => typeof name === 'string' && /^[\w-]+$/.test(name),
);

/** Gives the function that tells whether a request carries the API's key, if it has one. */
export function createKeyCheck(options: TestApiOptions): (request: TestRequest) => boolean {
  const { apiKey, apiKeyHeader } = options;
  if (apiKey === undefined && apiKeyHeader === undefined) return () => true;
  text(apiKey, 'apiKey');
  if (apiKeyHeader === undefined) {
    return ({ headers }) => headers.authorization === `Bearer ${apiKey}`;
  }
  return ({ headers }) => headers[apiKeyHeader.toLowerCase()] === apiKey;
}
