import type { HttpResponse } from '../response/response';
import { defineErrorKind } from './kinds';
import { bareResponse } from '../response/response';
import { orDefaults, SdkError, type SdkErrorInit } from './sdk-error';

/** What an {@link ApiError} is built from. Another `ApiError` will do. */
export interface ApiErrorInit extends SdkErrorInit {
  /** The response that reported the failure. */
  response: HttpResponse;
}

const REQUEST_ID_HEADER = /(^|-)(request-?id|correlation-id)$/;

function findRequestId({ headers }: HttpResponse): string | undefined {
  const name = Object.keys(headers).find((header) => REQUEST_ID_HEADER.test(header));
  return headers['x-request-id'] ?? (name && headers[name]);
}

/** The server answered, and the answer was a failure. */
export class ApiError extends SdkError {
  static {
    defineErrorKind(this, 'ApiError');
  }

  /** The status, headers and parsed body. */
  readonly response: HttpResponse;
  /** The parsed body, or its text when it was not JSON. */
  readonly responseBody: unknown;

  /** Takes its fields, or as in api-core a status, a body and a cause. */
  constructor(
    message: string,
    from: ApiErrorInit | number,
    responseBody?: unknown,
    cause?: unknown,
  ) {
    const init: ApiErrorInit =
      typeof from === 'number' ? { response: bareResponse(from, responseBody), cause } : from;
    super(message, {
      ...init,
      status: init.status ?? init.response.status,
      requestId: init.requestId ?? findRequestId(init.response),
    });
    this.response = init.response;
    this.responseBody = init.response.data;
  }
}

/** 401: the credential is missing, wrong or revoked. */
export class AuthError extends ApiError {
  static {
    defineErrorKind(this, 'AuthError');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, orDefaults(init, { code: 'UNAUTHORIZED' }));
  }
}

/** 403: the credential may not do this. */
export class ForbiddenError extends ApiError {
  static {
    defineErrorKind(this, 'ForbiddenError');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, orDefaults(init, { code: 'FORBIDDEN' }));
  }
}

/** 400 or 422: the request is wrong. */
export class ValidationError extends ApiError {
  static {
    defineErrorKind(this, 'ValidationError');
  }

  /** The first field that the server objected to, where it names one. */
  readonly field: string | undefined;

  constructor(message: string, init: ApiErrorInit & { field?: string | undefined }) {
    super(message, orDefaults(init, { code: 'VALIDATION_ERROR' }));
    this.field = init.field;
  }
}

/** 404: there is no such resource. */
export class NotFoundError extends ApiError {
  static {
    defineErrorKind(this, 'NotFoundError');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, orDefaults(init, { code: 'NOT_FOUND' }));
  }
}

/** 409: the resource is in a state that does not allow this. */
export class ConflictError extends ApiError {
  static {
    defineErrorKind(this, 'ConflictError');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, orDefaults(init, { code: 'CONFLICT' }));
  }
}

/** The server refused the request for its rate. While `retryable`, it pauses the bucket. */
export class RateLimitError extends ApiError {
  static {
    defineErrorKind(this, 'RateLimitError');
  }

  /** @deprecated Use the form with a message and fields. This one is api-core's. */
  constructor(retryAfterMs?: number, responseBody?: unknown, cause?: unknown);
  constructor(message: string, init: ApiErrorInit);
  constructor(first?: string | number, second?: unknown, cause?: unknown) {
    const [message, init] =
      typeof first === 'string'
        ? [first, second as ApiErrorInit]
        : [
            'Rate limit exceeded',
            { response: bareResponse(429, second), retryAfterMs: first, cause },
          ];
    super(message, orDefaults(init, { code: 'RATE_LIMITED', retryable: true }));
  }

  /** @deprecated Use `retryAfterMs`. This is the same in seconds. */
  get retryAfter(): number | undefined {
    return this.retryAfterMs === undefined ? undefined : this.retryAfterMs / 1000;
  }
}

/** An allowance is used up and a short wait will not bring it back. It is never retried. */
export class QuotaExceededError extends ApiError {
  static {
    defineErrorKind(this, 'QuotaExceededError');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, { ...init, code: init.code ?? 'QUOTA_EXCEEDED', retryable: false });
  }
}

/** 5xx: the fault is the server's. */
export class ServerError extends ApiError {
  static {
    defineErrorKind(this, 'ServerError');
  }

  constructor(message: string, init: ApiErrorInit) {
    const { status } = init.response;
    super(
      message,
      orDefaults(init, {
        code: status === 503 ? 'SERVICE_UNAVAILABLE' : 'SERVER_ERROR',
        // "Not implemented" and "version not supported" will not pass.
        retryable: status !== 501 && status !== 505,
      }),
    );
  }
}
