import { defineErrorKind, SdkError, type SdkErrorInit } from 'paceline';

/** What a UCubix error is built from. */
export interface UcubixErrorInit extends SdkErrorInit {
  /** The field or key that the server named. */
  errorKey?: string | undefined;
  /** What the server added to its message. */
  errorDetail?: string | undefined;
}

/**
 * A request failed. `statusCode` is 0 when no response came. What a service throws is also the
 * error of Paceline's own that fits, such as `NotFoundError` or `TransportError`, with its fields.
 */
export class ApiError extends SdkError {
  static {
    defineErrorKind(this, 'ApiError', 'ucubix');
  }

  /** The field or key that the server named. */
  readonly errorKey: string | undefined;
  /** What the server added to its message. */
  readonly errorDetail: string | undefined;

  constructor(message: string, init: UcubixErrorInit = {}) {
    super(message, init);
    this.errorKey = init.errorKey;
    this.errorDetail = init.errorDetail;
  }
}

/** 401: the key is wrong. 403: the caller's IP address is not on the allowlist. */
export class AuthenticationError extends ApiError {
  static {
    defineErrorKind(this, 'AuthenticationError', 'ucubix');
  }
}

/** 422: the server refused a value. */
export class ValidationError extends ApiError {
  static {
    defineErrorKind(this, 'ValidationError', 'ucubix');
  }

  /** The field at fault, where the server names one. */
  readonly field: string | undefined;

  constructor(message: string, init: UcubixErrorInit & { field?: string | undefined } = {}) {
    super(message, init);
    this.field = init.errorKey ?? init.field;
  }
}

/** 429: the rate limit outlasted the retries. */
export class RateLimitError extends ApiError {
  static {
    defineErrorKind(this, 'RateLimitError', 'ucubix');
  }

  /** The seconds that the server asked you to wait. */
  get retryAfter(): number | undefined {
    return this.retryAfterMs === undefined ? undefined : this.retryAfterMs / 1000;
  }
}
