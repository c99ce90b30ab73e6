import { isPlainObject } from '../support/values';
import { defineErrorKind } from './kinds';
import { orDefaults, SdkError, type SdkErrorInit } from './sdk-error';

const INIT_FIELD =
  /^(code|status|retryable|retryAfterMs|requestId|attempts|statusUrl|cause|neverSent|response)$/;

/** Reads a last argument that is either our fields or, as api-core has it, the cause itself. */
function initOrCause<Init extends SdkErrorInit>(last: unknown): Partial<Init> {
  if (last instanceof SdkError) return { ...last, cause: last } as unknown as Init;
  const names = isPlainObject(last) ? Object.keys(last) : undefined;
  const isInit = names && (names.length === 0 || names.some((name) => INIT_FIELD.test(name)));
  return (isInit ? last : { cause: last }) as Init;
}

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
