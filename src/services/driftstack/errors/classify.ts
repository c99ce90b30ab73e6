import { isRecord, type HttpResponse } from 'paceline';
import * as core from 'paceline';
import { DriftstackApiError, DriftstackError, GatewayError } from './driftstack-error';
import { RateLimitError } from './limits';
import { classForType } from './problem-types';

function classFor({ status, data }: HttpResponse): typeof DriftstackApiError | undefined {
  if (isRecord(data) && typeof data.type === 'string') return classForType(data.type);
  // A proxy's 429 asks for a slower pace just as the API's does.
  return status === 429 ? RateLimitError : GatewayError;
}

/** The error of the response's problem type, which also counts as Paceline's for its status. */
export function errorFromProblem(response: HttpResponse): DriftstackApiError {
  const generic = core.errorFromResponse(response);
  const { message, code, requestId } = generic;
  const known = classFor(response);
  const type = known ?? DriftstackApiError;
  // Only the type can say that a 429 is a rate limit.
  if (response.status === 429) return new type(message, { response, requestId });
  const retryable = !known && response.status >= 500;
  const error = new type(message, { response, requestId, code, retryable });
  return core.markAs(error, generic.constructor as core.ErrorClass);
}

/** Makes the base class's errors about the API catchable as Driftstack's. Local faults stay out. */
export function toDriftstackError(error: core.SdkError): core.SdkError {
  // The gate raises one of its own when it can tell that the wait would be too long.
  if (core.isRateLimitError(error) && !(error instanceof DriftstackError)) {
    return new RateLimitError(error.message, error);
  }
  const isRemote = core.isTransportError(error) || error instanceof core.InvalidResponseError;
  return isRemote ? core.markAs(error, DriftstackError) : error;
}
