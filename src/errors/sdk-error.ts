import { withOverrides } from '../support/values';
import { defineErrorKind, isOfKind } from './kinds';

/** The codes that Paceline itself gives. They are stable: compare them with `===`. */
export type KnownErrorCode =
  | 'VALIDATION_ERROR'
  | 'UNAUTHORIZED'
  | 'DEVICE_UNAUTHORIZED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'RATE_LIMITED'
  | 'QUOTA_EXCEEDED'
  | 'SERVER_ERROR'
  | 'SERVICE_UNAVAILABLE'
  | 'NETWORK_ERROR'
  | 'TIMEOUT'
  | 'JOB_TIMEOUT'
  | 'GRAPHQL_ERROR'
  | 'INVALID_OPTION'
  | 'INVALID_STATE'
  | 'INVALID_RESPONSE'
  | 'RESPONSE_TOO_LARGE'
  | 'TOO_MANY_REDIRECTS'
  | 'QUEUE_FULL'
  | 'STORE_UNAVAILABLE'
  | 'PLUGIN_ERROR'
  | 'DISPOSED'
  | 'UNKNOWN';

/** A known code, or one that a service adds. */
export type ErrorCode = KnownErrorCode | (string & {});

/** What an {@link SdkError} is built from. Each class has defaults of its own. */
export interface SdkErrorInit {
  /** The cause in a form that code can compare. */
  code?: ErrorCode | undefined;
  /** The HTTP status. */
  status?: number | undefined;
  /** Whether the same request may succeed later. */
  retryable?: boolean | undefined;
  /** The wait that the server asked for. */
  retryAfterMs?: number | undefined;
  /** The server's id for the request. */
  requestId?: string | undefined;
  /** How many times the request was sent. */
  attempts?: number | undefined;
  /** The job that was being polled. */
  statusUrl?: string | undefined;
  /** The fault behind this one. */
  cause?: unknown;
}

/** `init`, with an error class's defaults for the fields that are not set. */
export function orDefaults<Init extends SdkErrorInit>(init: Init, defaults: SdkErrorInit): Init {
  return withOverrides(defaults, init) as Init;
}

/** The root of every error that Paceline throws. */
export class SdkError extends Error {
  static {
    defineErrorKind(this, 'SdkError');
  }

  /** Makes `instanceof` hold between copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return isOfKind(value, this);
  }

  /** The cause in a form that code can compare. */
  code: ErrorCode;
  /** The HTTP status, or 0 when there was no response. */
  status: number;
  /** Whether the same request may succeed later. It does not say that a repeat is safe. */
  retryable: boolean;
  /** How many times the request was sent. */
  attempts: number;
  /** The wait that the server asked for. */
  declare retryAfterMs?: number;
  /** The server's id for the request. */
  declare requestId?: string;
  /** Set when polling failed: pass it to `fetchResults` to carry on with the job. */
  declare statusUrl?: string;
  /** The call's method and its path below the base URL, without the query: `GET /things/1`. */
  declare requestLine?: string;
  /** Set when an attempt with this idempotency key may have been carried out. Repeat only with it. */
  declare pendingIdempotencyKey?: string;
  /** Set on the 404 or 410 of a retried DELETE, whose earlier attempt may have been carried out. */
  declare mayHaveSucceeded?: true;

  constructor(message: string, init: SdkErrorInit = {}) {
    super(message, init.cause === undefined ? undefined : { cause: init.cause });
    this.code = init.code ?? 'UNKNOWN';
    this.status = init.status ?? 0;
    this.retryable = init.retryable ?? false;
    this.attempts = init.attempts ?? 0;
    if (init.retryAfterMs !== undefined) this.retryAfterMs = init.retryAfterMs;
    if (init.requestId !== undefined) this.requestId = init.requestId;
    if (init.statusUrl !== undefined) this.statusUrl = init.statusUrl;
  }

  /** @deprecated Use `status`. */
  get statusCode(): number {
    return this.status;
  }

  /** The error as plain data for a structured log, with the fields that a subclass adds. */
  toJSON(): Record<string, unknown> {
    const { name, message, statusCode, cause } = this;
    const json: Record<string, unknown> = { name, message, ...(this as object), statusCode };
    // The body is already there as `responseBody`.
    delete json.response;
    if (cause instanceof Error) json.cause = { name: cause.name, message: cause.message };
    return json;
  }
}
