import { AuthError, defineErrorKind, type ApiErrorInit } from '../errors';

/** What an {@link OAuthError} is built from. */
export interface OAuthErrorInit extends ApiErrorInit {
  /** The provider's `error`. */
  reason?: string | undefined;
}

/** The token endpoint turned the request down, and will again. `response` is that endpoint's. */
export class OAuthError extends AuthError {
  static {
    defineErrorKind(this, 'OAuthError');
  }

  /** The provider's `error`, such as `invalid_client`, if it gave one. */
  readonly reason: string | undefined;

  constructor(message: string, init: OAuthErrorInit) {
    super(message, { ...init, code: init.code ?? 'OAUTH_ERROR', retryable: false });
    this.reason = init.reason;
  }
}

/** The refresh token has expired or was revoked. Only a new sign-in gives another. */
export class SignInRequiredError extends OAuthError {
  static {
    defineErrorKind(this, 'SignInRequiredError');
  }

  constructor(message: string, init: OAuthErrorInit) {
    super(message, { ...init, code: 'SIGN_IN_REQUIRED' });
  }
}
