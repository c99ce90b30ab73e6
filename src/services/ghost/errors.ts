import { isRecord, type ApiError, type SdkError } from 'paceline';
import type { ResourceError } from 'paceline/resources';

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value !== '' ? value : undefined;

function entriesIn(error: SdkError): Record<string, unknown>[] {
  const body = (error as Partial<ApiError>).responseBody;
  return isRecord(body) && Array.isArray(body.errors) ? body.errors.filter(isRecord) : [];
}

/** The entries of Ghost's `errors`. There are none when something else answered, or nothing. */
export function ghostErrorsIn(error: SdkError): ResourceError[] {
  return entriesIn(error).map(({ message, type, context, code }) => ({
    message: textOf(message) ?? error.message,
    type: textOf(type) ?? error.name,
    ...(textOf(context) && { context: context as string }),
    ...(textOf(code) && { code: code as string }),
  }));
}

/** The same error with Ghost's `context`, which usually names the cause, and the field at fault. */
export function withGhostDetail(error: ApiError): ApiError {
  const { context, property } = entriesIn(error)[0] ?? {};
  const message = new Set([error.message, textOf(context) ?? error.message]);
  const init = { ...error, field: textOf(property) };
  return new (error.constructor as typeof ApiError)([...message].join(' '), init);
}
