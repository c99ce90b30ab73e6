import { defineErrorKind, SdkError } from 'paceline';

/**
 * Time ran out (`statusCode` 408), or the rate limit outlasted the retries (429). What a service
 * throws is also a `JobTimeoutError` or a `RateLimitError`. No other failure is one of these.
 */
export class SharpApiError extends SdkError {
  static {
    defineErrorKind(this, 'SharpApiError', 'sharpapi');
  }

  constructor(message: string, statusCode?: number) {
    super(message, { status: statusCode });
  }
}
