import { defineErrorKind } from './kinds';
import { initOrCause } from './positional';
import { orDefaults, SdkError, type SdkErrorInit } from './sdk-error';

/** No whole response arrived. */
export class TransportError extends SdkError {
  static {
    defineErrorKind(this, 'TransportError');
  }

  /** True when the connection never opened, so the server cannot have acted on the request. */
  readonly neverSent: boolean;

  constructor(message: string, init: SdkErrorInit & { neverSent?: boolean | undefined } = {}) {
    super(message, orDefaults(init, { code: 'NETWORK_ERROR', retryable: true }));
    this.neverSent = init.neverSent ?? false;
  }
}

/** An attempt outlasted `timeoutMs`, or the call outlasted `deadlineMs`. */
export class TimeoutError extends TransportError {
  static {
    defineErrorKind(this, 'TimeoutError');
  }

  /** The form that api-core has. */
  constructor(message?: string, cause?: unknown);
  constructor(message: string, init?: SdkErrorInit & { neverSent?: boolean | undefined });
  constructor(message = 'The request timed out', last?: unknown) {
    super(message, orDefaults(initOrCause(last), { code: 'TIMEOUT' }));
  }
}
