import { toResponseHeaders } from '../response/response';
import { toBytes } from '../support/text';
import { isPlainObject, isRecord, tagOf } from '../support/values';

export const REDACTED = '[redacted]';

/** Shorter text is too likely to be an ordinary word of the message. */
const MIN_SECRET_LENGTH = 6;
/** Deeper data is cut off, so that no body can overflow the stack. */
const MAX_DEPTH = 100;
/** A longer secret is matched in pieces, as engines bound the size of a pattern. */
const PIECES = /.{1,1000}/gsu;
const SENSITIVE_NAME = /auth(?!or(?!i[sz]))|key|token|secret|passw|cookie|session|credential|sig/i;
const HARMLESS_NAME = /idempotency|rate-?limit|authenticate|page|cursor|[as]sign|design|keyword/i;

/** Whether a header or parameter is likely to hold a credential. Each part of `a[b]` counts. */
export function isSensitiveName(name: string): boolean {
  return (
    SENSITIVE_NAME.test(name) &&
    name.split('[').some((part) => SENSITIVE_NAME.test(part) && !HARMLESS_NAME.test(part))
  );
}

/** The values of the fields that look like credentials, with and without a scheme. */
export function secretsIn(...records: Readonly<Record<string, unknown>>[]): string[] {
  return records
    .flatMap((record) => Object.entries(record))
    .flatMap(([name, value]) => (isSensitiveName(name) ? value : []))
    .flatMap((value) => (typeof value === 'string' ? [value.replace(/^\w+ +/, '')] : []));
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

/** One character as it is, escaped as in JSON, or percent-encoded up to three times over. */
function spellingsOf(char: string): string {
  const hex = (code: number, digits: number): string =>
    code
      .toString(16)
      .padStart(digits, '0')
      .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  const code = char.codePointAt(0)!;
  const percent = Array.from(
    new TextEncoder().encode(char),
    (byte) => `%(?:25){0,2}${hex(byte, 2)}`,
  );
  const forms = [`\\\\{0,3}\\u{${code.toString(16)}}`, `\\\\u${hex(code, 4)}`, percent.join('')];
  return `(?:${forms.join('|')}${char === ' ' ? '|\\+' : ''})`;
}

/** The longest first, as one secret may be part of another. */
function patternsFor(secrets: readonly string[]): RegExp[] {
  return [...new Set(secrets)]
    .flatMap((secret) => secret.match(PIECES) ?? [])
    .filter((piece) => piece.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length)
    .map((piece) => new RegExp(piece.replace(/[^\w-]/gu, spellingsOf), 'gu'));
}

function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === 'Error';
}

/** What a log would show of an instance, including what the platform's classes keep private. */
function contentsOf(value: object): unknown[] {
  const tag = tagOf(value);
  const bytes = toBytes(value);
  if (bytes) return [new TextDecoder().decode(bytes)];
  if (tag === 'URL') return [(value as URL).href];
  if (tag === 'Request' || tag === 'Response')
    return [(value as Request).url, (value as Request).headers];
  if (/^(Map|Set|Headers|URLSearchParams|FormData)$/.test(tag))
    return [...(value as Iterable<unknown>)];
  return Reflect.ownKeys(value).map(
    (key): unknown => Object.getOwnPropertyDescriptor(value, key)?.value,
  );
}

class Redaction {
  readonly #patterns: readonly RegExp[];
  /** The result for each object seen so far, so that cycles end and shared objects stay shared. */
  readonly #done = new Map<object, unknown>();

  constructor(secrets: readonly string[]) {
    this.#patterns = patternsFor(secrets);
  }

  of(value: unknown, depth = MAX_DEPTH): unknown {
    if (typeof value === 'string') return this.#ofText(value);
    if (typeof value !== 'object' || value === null) return value;
    if (this.#done.has(value)) return this.#done.get(value);
    if (depth === 0) return REDACTED;
    this.#done.set(value, isError(value) ? withoutRequest(value) : '[circular]');
    const result = this.#ofObject(value, (child) => this.of(child, depth - 1));
    this.#done.set(value, result);
    return result;
  }

  #ofText(text: string): string {
    return this.#patterns.reduce((rest, pattern) => rest.replace(pattern, REDACTED), text);
  }

  #ofObject(value: object, redactChild: (child: unknown) => unknown): unknown {
    if (Array.isArray(value)) return value.map(redactChild);
    if (isError(value)) {
      // In place: an error's class and identity matter to whoever catches it.
      const error = this.#done.get(value) as Error;
      for (const key of Object.getOwnPropertyNames(error)) {
        Reflect.set(error, key, redactChild(Reflect.get(error, key)));
      }
      return error;
    }
    const isHeaders = value.constructor === toResponseHeaders().constructor;
    // An instance cannot be copied with a part left out, so it stays or goes as a whole.
    if (!isHeaders && !isPlainObject(value)) return this.#reachesSecret(value) ? REDACTED : value;
    const copy = Object.fromEntries(
      Object.entries(value).map(([key, child]) => [
        this.#ofText(key),
        isHeaders && isSensitiveName(key) ? REDACTED : redactChild(child),
      ]),
    );
    return isHeaders ? toResponseHeaders(copy) : copy;
  }

  #reachesSecret(root: object): boolean {
    const reached = new Set<unknown>([root]);
    for (const value of reached) {
      if (typeof value === 'string' && this.#ofText(value) !== value) return true;
      if (typeof value === 'object' && value)
        contentsOf(value).forEach((part) => reached.add(part));
    }
    return false;
  }
}

/** Blanks each secret wherever it appears. Errors are changed in place, other data is copied. */
export function redact<T>(value: T, secrets: readonly string[]): T {
  return new Redaction(secrets).of(value) as T;
}

/** Whether `text` is one of the secrets, however short, or holds one in any spelling. */
export function holdsSecret(text: string, secrets: readonly string[]): boolean {
  return secrets.includes(text) || redact(text, secrets) !== text;
}
