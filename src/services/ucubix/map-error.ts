import {
  isRecord,
  summariseText,
  errorFromResponse,
  InvalidResponseError,
  isApiError,
  isTransportError,
  markAs,
  type ErrorClass,
  type SdkError,
} from 'paceline';
import { ApiError, AuthenticationError, RateLimitError, ValidationError } from './errors';

interface UcubixErrorBody {
  message?: string;
  key?: string;
  detail?: string;
}

function textOf(value: unknown): string | undefined {
  return (typeof value === 'string' && summariseText(value)) || undefined;
}

/** Reads any of the API's four error bodies. Anything else says nothing. */
function readErrorBody(body: unknown): UcubixErrorBody {
  if (!isRecord(body)) return {};
  const { errors, error } = body;
  const first: unknown = Array.isArray(errors) ? errors[0] : undefined;
  if (isRecord(first)) {
    const message = textOf(first.detail) ?? textOf(first.title);
    const key = isRecord(first.source) ? textOf(first.source.pointer) : undefined;
    return { message, key, detail: message };
  }
  const message = textOf(body.message);
  const key = textOf(body.key);
  return isRecord(error)
    ? { message: textOf(error.message) ?? message, key, detail: textOf(error.detail) }
    : { message: message ?? textOf(error), key, detail: textOf(error) };
}

const CLASS_BY_STATUS: Readonly<Record<number, typeof ApiError>> = {
  401: AuthenticationError,
  403: AuthenticationError,
  422: ValidationError,
  429: RateLimitError,
};

/** Gives a failed request the vendor's class. It keeps its own kind and fields as well. */
export function toUcubixError(error: SdkError): SdkError {
  const answered = isApiError(error);
  if (!answered && !isTransportError(error) && !(error instanceof InvalidResponseError))
    return error;
  const { message = error.message, key, detail } = readErrorBody(answered && error.responseBody);
  const type = CLASS_BY_STATUS[error.status] ?? ApiError;
  const mapped = new type(message, {
    ...error,
    cause: error.cause,
    errorKey: key,
    errorDetail: detail,
  });
  // Fields that only the original's class has, such as `response` and `neverSent`, come along.
  Object.assign(mapped, { ...error, ...mapped });
  // A refusal may count as a second class too, such as a 403 that is a rate limit.
  if (answered) markAs(mapped, errorFromResponse(error.response).constructor as ErrorClass);
  return markAs(mapped, error.constructor as ErrorClass);
}
