import { ConfigurationError } from '../../errors';
import { check } from '../checks';
import type { TestApiOptions } from './options';
import type { TestRequest } from './request';

/** Gives the function that tells whether a request carries the API's key, if it has one. */
export function createKeyCheck(options: TestApiOptions): (request: TestRequest) => boolean {
  const { apiKey, apiKeyHeader } = options;
  if (apiKey === undefined && apiKeyHeader === undefined) return () => true;
  if (typeof apiKey !== 'string' || apiKey === '') {
    throw new ConfigurationError('apiKey', 'must be a string that is not empty');
  }
  if (apiKeyHeader === undefined) {
    return ({ headers }) => headers.authorization === `Bearer ${apiKey}`;
  }
  const isName = typeof apiKeyHeader === 'string' && /^[\w-]+$/.test(apiKeyHeader);
  check('apiKeyHeader', apiKeyHeader, isName, 'the name of a header');
  return ({ headers }) => headers[apiKeyHeader.toLowerCase()] === apiKey;
}
