import * as is from '../checks/checks';
import type { QueryParams } from '../http/types';
import type { CallOptions } from '../http/request';
import type { Job } from './job';
import type { JobProtocol } from './protocol';
import { statusUrlProtocol } from './protocols/status-url';

/** How a service polls jobs. */
export interface PollingOptions {
  /** The wait between polls when the server names none. Default 10,000. */
  intervalMs?: number;
  /** The limit on polling one job. Default 180,000. */
  timeoutMs?: number;
  /** At or under this many remaining requests, polls slow down. Default 3. */
  lowThreshold?: number;
  /** Whether `intervalMs` wins over the server's Retry-After. Default false. */
  useCustomInterval?: boolean;
  /** The API's job format. Default `statusUrlProtocol`. */
  protocol?: JobProtocol;
}

/** Options of `fetchResults`, laid over the service's polling options. */
export interface FetchResultsOptions
  extends PollingOptions, Pick<CallOptions, 'signal' | 'headers' | 'deadlineMs' | 'priority'> {
  /** Added to the status URL. */
  query?: QueryParams;
  /** Told of the job after each poll, the last included. */
  onProgress?: (job: Job) => void;
}

export type PollingPolicy = Required<PollingOptions>;

export const DEFAULT_POLLING: PollingPolicy = {
  intervalMs: 10_000,
  timeoutMs: 180_000,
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

export const checkFetchResultsOptions: is.Check = is.shape<FetchResultsOptions>(
  {
    ...POLLING_CHECKS,
    signal: is.abortSignal,
    deadlineMs: is.positiveBound,
    onProgress: is.callable,
    headers: is.checkedElsewhere,
    priority: is.checkedElsewhere,
    query: is.checkedElsewhere,
  },
  { open: true },
);
