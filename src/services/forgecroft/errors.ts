import {
  AuthError,
  defineErrorKind,
  ForbiddenError,
  markAs,
  type ApiErrorInit,
  type SdkError,
} from 'paceline';

/** The service's own key is suspended. Unlike an expired or deleted key, it can be resumed. */
export class KeySuspendedError extends AuthError {
  static {
    defineErrorKind(this, 'KeySuspendedError', 'forgecroft');
  }

  constructor(message: string, init: ApiErrorInit) {
    super(message, { ...init, code: 'KEY_SUSPENDED' });
  }
}

/** The status and wording for a suspended key are undocumented, so this goes by the gist. */
export function toForgecroftError(error: SdkError): SdkError {
  const isRefused = error instanceof AuthError || error instanceof ForbiddenError;
  if (!isRefused || !/key/i.test(error.message) || !/suspended/i.test(error.message)) return error;
  const suspended = new KeySuspendedError(error.message, error);
  return error.status === 403 ? markAs(suspended, ForbiddenError) : suspended;
}
