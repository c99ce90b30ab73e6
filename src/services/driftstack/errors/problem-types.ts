import * as access from './access';
import * as account from './account';
import type { DriftstackApiError } from './driftstack-error';
import * as limits from './limits';
import * as request from './request';
import * as session from './session';

/** By the slug that follows `https://errors.driftstack.dev/`, or else `/problems/`. */
const CLASS_BY_SLUG = new Map<string, typeof DriftstackApiError>(
  Object.entries({
    'bad-request': request.BadRequestError,
    'validation-failed': request.ValidationError,
    'invalid-auth-token': request.InvalidAuthTokenError,
    unauthorized: access.AuthError,
    'invalid-key': access.InvalidKeyError,
    'revoked-key': access.RevokedKeyError,
    'expired-key': access.ExpiredKeyError,
    'invalid-credentials': access.InvalidCredentialsError,
    'bundled-llm-budget-exhausted': limits.BundledLlmBudgetExhaustedError,
    'bundled-llm-consent-required': account.BundledLlmConsentRequiredError,
    forbidden: access.ForbiddenError,
    'email-not-verified': access.EmailNotVerifiedError,
    'mfa-step-up-required': access.MfaStepUpRequiredError,
    'not-found': request.NotFoundError,
    conflict: request.ConflictError,
    'legal-acceptance-required': account.LegalAcceptanceRequiredError,
    'storage-quota-exceeded': limits.StorageQuotaExceededError,
    'profile-in-use': session.ProfileInUseError,
    'email-already-registered': account.EmailAlreadyRegisteredError,
    'pair-mode-conflict': session.PairModeConflictError,
    'pair-mode-invalid-transition': session.PairModeStateInvalidTransitionError,
    'session-destroyed': session.SessionDestroyedError,
    'proxy-validation-failed': session.ProxyValidationFailedError,
    'rate-limited': limits.RateLimitError,
    'concurrency-limit': limits.ConcurrencyLimitError,
    'tier-limit': limits.QuotaExceededError,
    internal: request.InternalError,
    'driver-error': session.DriverError,
    'byok-anthropic-required': account.ByokAnthropicRequiredError,
    'driver-not-integrated': session.DriverNotIntegratedError,
    'feature-unavailable': request.FeatureUnavailableError,
    'session-timeout': session.SessionTimeoutError,

    // Where the published reference spells a type differently.
    'auth/invalid': access.InvalidKeyError,
    'auth/expired': access.ExpiredKeyError,
    'auth/revoked': access.RevokedKeyError,
    validation: request.ValidationError,
    'rate-limit': limits.RateLimitError,
    'quota-exceeded': limits.QuotaExceededError,
    'driver/not-integrated': session.DriverNotIntegratedError,
    'driver/timeout': session.SessionTimeoutError,
    'session/destroyed': session.SessionDestroyedError,
  }),
);

const PROBLEM_URI = /^(?:(?:https?:\/\/[^/]+)?\/problems|https:\/\/errors\.driftstack\.dev)\/(.+)$/;

/** The class for a problem's `type`, in the server's style or the published reference's. */
export function classForType(type: string): typeof DriftstackApiError | undefined {
  return CLASS_BY_SLUG.get(PROBLEM_URI.exec(type)?.[1] ?? '');
}
