import {
  ApiError,
  AuthError,
  ConflictError,
  ForbiddenError,
  NotFoundError,
  QuotaExceededError,
  RateLimitError,
  ServerError,
  ValidationError,
} from './api-errors';
import type { ErrorClass } from './kinds';
import { GraphQLRequestError, JobTimeoutError } from './result-errors';
import { SdkError } from './sdk-error';
import { TimeoutError, TransportError } from './transport-errors';

/** Narrows a caught value to one kind of error. */
export type ErrorGuard<E> = (error: unknown) => error is E;

function guardFor<E extends Error>(type: ErrorClass<E>): ErrorGuard<E> {
  return (error): error is E => error instanceof type;
}

/** Whether Paceline threw this. */
export const isSdkError: ErrorGuard<SdkError> = guardFor(SdkError);
/** @deprecated Use {@link isSdkError}. */
export const isApiCoreError: ErrorGuard<SdkError> = isSdkError;
/** Whether this is an {@link ApiError}. */
export const isApiError: ErrorGuard<ApiError> = guardFor(ApiError);
/** Whether this is an {@link AuthError}. */
export const isAuthError: ErrorGuard<AuthError> = guardFor(AuthError);
/** Whether this is a {@link ForbiddenError}. */
export const isForbiddenError: ErrorGuard<ForbiddenError> = guardFor(ForbiddenError);
/** Whether this is a {@link ValidationError}. */
export const isValidationError: ErrorGuard<ValidationError> = guardFor(ValidationError);
/** Whether this is a {@link NotFoundError}. */
export const isNotFoundError: ErrorGuard<NotFoundError> = guardFor(NotFoundError);
/** Whether this is a {@link ConflictError}. */
export const isConflictError: ErrorGuard<ConflictError> = guardFor(ConflictError);
/** Whether this is a {@link RateLimitError}. */
export const isRateLimitError: ErrorGuard<RateLimitError> = guardFor(RateLimitError);
/** Whether this is a {@link QuotaExceededError}. */
export const isQuotaExceededError: ErrorGuard<QuotaExceededError> = guardFor(QuotaExceededError);
/** Whether this is a {@link ServerError}. */
export const isServerError: ErrorGuard<ServerError> = guardFor(ServerError);
/** Whether this is a {@link TransportError}. */
export const isTransportError: ErrorGuard<TransportError> = guardFor(TransportError);
/** Whether this is a {@link TimeoutError}. */
export const isTimeoutError: ErrorGuard<TimeoutError> = guardFor(TimeoutError);
/** Whether this is a {@link JobTimeoutError}. */
export const isJobTimeoutError: ErrorGuard<JobTimeoutError> = guardFor(JobTimeoutError);
/** Whether this is a {@link GraphQLRequestError}. */
export const isGraphQLRequestError: ErrorGuard<GraphQLRequestError> = guardFor(GraphQLRequestError);
