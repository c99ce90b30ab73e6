import * as is from '../checks/checks';
import type { FieldType } from '../dto/fields';
import type { StandardSchema } from '../dto/standard-schema';
import type { QueryInput, QueryParams } from '../http/types';
import type { CallOptions } from '../http/request';
import { isClass } from '../support/values';
import type { Job } from './job';
import type { JobProtocol } from './protocol';
import { statusUrlProtocol } from './protocols/status-url';

/** How a service polls jobs. */
export interface PollingOptions {
  /**
   * A fixed wait between polls, for when the server names none. Default: polls are placed by how
   * long such jobs have taken.
   */
  intervalMs?: number | undefined;
  /**
   * How long to poll one job. A value that you set counts all the time that passes. The default,
   * 180,000, leaves out waits for the rate limit, and ends with one last poll.
   */
  timeoutMs?: number | undefined;
  /** At or under this many remaining requests, polls slow down. Default 3. */
  lowThreshold?: number | undefined;
  /** Whether `intervalMs` wins over the server's Retry-After. Default false. */
  useCustomInterval?: boolean | undefined;
  /** The API's job format. Default `statusUrlProtocol`. */
  protocol?: JobProtocol | undefined;
}

/** Options of `fetchResults`, laid over the service's polling options. */
export interface FetchResultsOptions<Query extends QueryInput = QueryParams>
  extends
    PollingOptions,
    Pick<CallOptions, 'signal' | 'headers' | 'deadlineMs' | 'priority' | 'tenant' | 'maxWaitMs'> {
  /** Added to the status URL. */
  query?: Query | undefined;
  /** Told of the job after each poll, the last included. */
  onProgress?: ((job: Job) => void) | undefined;
  /** Names the jobs that take about as long as this one. Default: the route that started it. */
  kind?: string | undefined;
}

/** Checks and types the result of a job that succeeded. */
export interface JobResultOptions<Result> {
  /** Turns the result into a typed one, such as `field.dto(Report)`. */
  parse?: FieldType<Result> | undefined;
  /** Validates the result and types it. */
  schema?: StandardSchema<Result> | undefined;
}

/** The two times stay unset until the user sets them, since their defaults behave differently. */
export type PollingPolicy = PollingOptions &
  Required<Omit<PollingOptions, 'intervalMs' | 'timeoutMs'>>;

export const DEFAULT_INTERVAL_MS = 10_000;
export const DEFAULT_TIMEOUT_MS = 180_000;

export const DEFAULT_POLLING: PollingPolicy = {
  lowThreshold: 3,
  useCustomInterval: false,
  protocol: statusUrlProtocol,
};

export const POLLING_CHECKS: Record<keyof PollingOptions, is.Check> = {
  intervalMs: is.nonNegative,
  timeoutMs: is.positiveBound,
  lowThreshold: is.count,
  useCustomInterval: is.flag,
  protocol: is.withMethods('statusUrl', 'read'),
};

const checkFields = is.shape<FetchResultsOptions & JobResultOptions<unknown>>(
  {
    ...POLLING_CHECKS,
    signal: is.abortSignal,
    deadlineMs: is.positiveBound,
    onProgress: is.callable,
    kind: is.text,
    parse: is.fieldType,
    schema: is.schema,
    headers: is.checkedElsewhere,
    priority: is.checkedElsewhere,
    tenant: is.checkedElsewhere,
    maxWaitMs: is.checkedElsewhere,
    query: is.checkedElsewhere,
  },
  { open: true, newer: ['kind', 'parse', 'schema'] },
);

/** Gives the options, less those that are to be ignored. */
export function checkFetchResultsOptions<Options extends object>(
  options: Options,
  onUnknown?: is.OnUnknown,
): Options {
  // A bare DTO class is surely meant for us, and is no option of a subclass's own.
  const { parse } = Object(options) as JobResultOptions<unknown>;
  if (isClass(parse)) is.fieldType(parse, 'parse');
  return checkFields(options, '', onUnknown);
}
