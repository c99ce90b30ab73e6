import { toResponseHeaders } from './headers';
import { isPlainObject, isRecord, tagOf } from './values';

export const REDACTED = '[redacted]';

/** Shorter text is too likely to be an ordinary word of the message. */
const MIN_SECRET_LENGTH = 6;
const MAX_DEPTH = 12;
const SENSITIVE_NAME = /auth(?!or(?!i[sz]))|key|token|secret|passw|cookie|session|credential|sig/i;
const HARMLESS_NAME = /idempotency|rate-?limit|authenticate|page|cursor|[as]sign|design/i;

/** Whether a header or query parameter of this name is likely to hold a credential. */
export function isSensitiveName(name: string): boolean {
  return SENSITIVE_NAME.test(name) && !HARMLESS_NAME.test(name);
}

/** The values of the fields that look like credentials, with and without a scheme. */
export function secretsIn(...records: Readonly<Record<string, unknown>>[]): string[] {
  return records
    .flatMap((record) => Object.entries(record))
    .flatMap(([name, value]) =>
      typeof value === 'string' && isSensitiveName(name) ? [value.replace(/^\w+ +/, '')] : [],
    );
}

/** An axios error holds the whole request, so only its message and code are kept. */
export function withoutRequest(error: unknown): unknown {
  if (!isRecord(error) || !error.isAxiosError) return error;
  const { message, code, errno, syscall } = {
    ...(error.cause as object),
    ...error,
  } as typeof error;
  return Object.assign(new Error(String(message ?? error.message)), { code, errno, syscall });
}

function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === 'Error';
}

function redactValue(value: unknown, forms: readonly string[], depth: number): unknown {
  if (typeof value === 'string') {
    return forms.reduce((text, form) => text.replaceAll(form, REDACTED), value);
  }
  if (typeof value !== 'object' || value === null) return value;
  if (depth === 0) return REDACTED;
  const redactChild = (child: unknown): unknown => redactValue(child, forms, depth - 1);
  if (Array.isArray(value)) return value.map(redactChild);
  if (isError(value)) {
    // In place: an error's class and identity matter to whoever catches it.
    const error = withoutRequest(value) as Error;
    for (const key of Object.getOwnPropertyNames(error)) {
      Reflect.set(error, key, redactChild(Reflect.get(error, key)));
    }
    return error;
  }
  const isHeaders = value.constructor === toResponseHeaders().constructor;
  if (!isHeaders && !isPlainObject(value)) return value;
  const copy = Object.fromEntries(
    Object.entries(value).map(([key, child]) => [
      redactChild(key) as string,
      isHeaders && isSensitiveName(key) ? REDACTED : redactChild(child),
    ]),
  );
  return isHeaders ? toResponseHeaders(copy) : copy;
}

/** Blanks each secret wherever it appears. Errors are changed in place, other data is copied. */
export function redact<T>(value: T, secrets: readonly string[]): T {
  const forms = secrets
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .flatMap((secret) => [secret, new URLSearchParams({ s: secret }).toString().slice(2)])
    .sort((a, b) => b.length - a.length);
  return redactValue(value, [...new Set(forms)], MAX_DEPTH) as T;
}
