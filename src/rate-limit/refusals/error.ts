import {
  errorFromResponse,
  GraphQLRequestError,
  markAs,
  QuotaExceededError,
  RateLimitError,
  type ApiError,
  type ErrorClass,
} from '../../errors';
import type { HttpResponse } from '../../response/response';
import { wallNow } from '../../support/clock';
import { isGraphQLFailure } from './graphql';
import { readRefusal, shouldRetry } from './read';

/** A final 429 counts as a `RateLimitError` too, and so has what that class adds. */
class FinalRefusalError extends QuotaExceededError {
  get retryAfter(): number | undefined {
    return this.retryAfterMs === undefined ? undefined : this.retryAfterMs / 1000;
  }
}

/**
 * The error that a response stands for, if any. A refusal is a `RateLimitError`, or a
 * `QuotaExceededError` if it is final, and can also be caught as the class of its status.
 */
export function defaultErrorFor(response: HttpResponse): ApiError | undefined {
  const { ok, data } = response;
  if (ok && !isGraphQLFailure(data)) return undefined;
  const refusal = readRefusal(response, wallNow());
  // A 200 that no retry can mend is left to whoever reads its `errors`.
  if (ok && (!refusal || refusal.isFinal)) return undefined;
  const plain = errorFromResponse(response);
  if (!refusal)
    return Object.assign(plain, { retryable: shouldRetry(response.headers) ?? plain.retryable });

  const type = refusal.isFinal ? FinalRefusalError : RateLimitError;
  const error = new type(plain.message, { response, retryAfterMs: refusal.retryAfterMs });
  if (!ok || !isGraphQLFailure(data)) return markAs(error, plain.constructor as ErrorClass);
  const partialData = data.data ?? undefined;
  const graphqlErrors = data.errors.map((entry) => ({ message: plain.message, ...entry }));
  return Object.assign(markAs(error, GraphQLRequestError), {
    graphqlErrors,
    partialData,
    data: partialData,
  });
}
