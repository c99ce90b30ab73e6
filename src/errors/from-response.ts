import { bareResponse, type HttpResponse } from '../response/response';
import {
  ApiError,
  AuthError,
  ConflictError,
  ForbiddenError,
  NotFoundError,
  RateLimitError,
  ServerError,
  ValidationError,
} from './api-errors';
import { describeErrorBody } from './error-body';
import type { SdkErrorInit } from './sdk-error';

const CLASS_BY_STATUS: Readonly<Record<number, typeof ApiError>> = {
  401: AuthError,
  403: ForbiddenError,
  404: NotFoundError,
  409: ConflictError,
  429: RateLimitError,
};

/** The error for a failed response: the class from its status, the message from its body. */
export function errorFromResponse(response: HttpResponse): ApiError {
  const { status, statusText } = response;
  const { message = `HTTP ${status} ${statusText}`.trim(), field } = describeErrorBody(
    response.data,
  );
  if (status === 400 || status === 422) return new ValidationError(message, { response, field });
  if (status === 408) return new ApiError(message, { response, code: 'TIMEOUT', retryable: true });
  const type = status >= 500 ? ServerError : (CLASS_BY_STATUS[status] ?? ApiError);
  return new type(message, { response });
}

/** A 429 that was foreseen rather than received, and so has an empty response. */
export function foreseenRateLimit(message: string, init: SdkErrorInit): RateLimitError {
  return new RateLimitError(message, { ...init, response: bareResponse(429) });
}
