import { readFileSync } from 'node:fs';
import * as is from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import type { JobRule, PagingRule } from '../../openapi/rules';
import { checkCost, checkRateLimitOptions } from '../../rate-limit/options';
import { explain, InputError } from '../problems';
import { parse } from './parse';

/** What the config file may say of an operation. */
export interface OperationSettings {
  name?: string;
  resource?: string;
  paging?: PagingRule | false;
  /** `result` names the schema of the job's result. */
  job?: (JobRule & { result?: string }) | false;
  /** What the reply is, where the description has it wrong. */
  reply?: 'json' | 'text' | 'binary' | 'events' | 'lines' | 'none';
  endMarker?: string;
  idempotent?: boolean | 'key';
  bucket?: string;
  cost?: number | Record<string, number>;
}

/** The config file. An operation is picked by its tag, its id, or a route with `*` in it. */
export interface Config {
  baseUrl?: string;
  rateLimit?: Record<string, unknown>;
  /** The security scheme that `apiKey` uses, and the word before the key. */
  auth?: { scheme?: string; prefix?: string };
  int64?: 'bigint' | 'number';
  include?: string[];
  exclude?: string[];
  /** New names, by tag. */
  resources?: Record<string, string>;
  /** New names, by the name of a schema. */
  schemas?: Record<string, string>;
  operations?: Record<string, OperationSettings>;
}

const mapOf =
  (check: is.Check): is.Check =>
  (entries, option) => {
    is.object(entries, option);
    for (const [key, value] of Object.entries(entries as object)) check(value, `${option}.${key}`);
  };

const identifier = is.rule(
  'a name of letters and digits',
  (name) => typeof name === 'string' && /^[a-z][a-z\d_]*$/i.test(name),
);

const checkPaging = is.shape<PagingRule>(
  {
    by: is.oneOf('link', 'url', 'cursor', 'page', 'offset'),
    param: is.text,
    next: is.text,
    lastItem: is.text,
    more: is.text,
    items: is.text,
    total: is.text,
    start: is.count,
  },
  { required: ['by'] },
);

const checkJob = is.shape(
  { by: is.oneOf('location', 'operation-location', 'body'), field: is.text, result: is.text },
  { required: ['by'] },
);

const checkConfig = is.shape<Config>({
  baseUrl: is.rule('an http or https URL', (url) => /^https?:\/\/./.test(String(url))),
  rateLimit: checkRateLimitOptions,
  auth: is.shape({ scheme: is.text, prefix: is.string }),
  int64: is.oneOf('bigint', 'number'),
  include: is.listOf(is.text),
  exclude: is.listOf(is.text),
  resources: mapOf(identifier),
  schemas: mapOf(identifier),
  operations: mapOf(
    is.shape<OperationSettings>({
      name: identifier,
      resource: identifier,
      paging: is.or(checkPaging, false),
      job: is.or(checkJob, false),
      reply: is.oneOf('json', 'text', 'binary', 'events', 'lines', 'none'),
      endMarker: is.text,
      idempotent: is.or(is.oneOf('key'), true, false),
      bucket: is.text,
      cost: checkCost,
    }),
  ),
});

export function readConfig(path: string): Config {
  try {
    return checkConfig(parse(readFileSync(path), path) as Config, '');
  } catch (error) {
    if (error instanceof ConfigurationError) throw new InputError(path, error.message);
    throw explain(error, path, 'cannot be read');
  }
}
