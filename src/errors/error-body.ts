import { isRecord } from '../support/values';

/** What an error body says, whichever of the common formats it is in. */
export interface ErrorDescription {
  message?: string;
  field?: string;
}

const MAX_MESSAGE_LENGTH = 500;
/** Deep enough for `{errors: {email: ['...']}}` and `{error: {errors: [{message}]}}`. */
const MAX_DEPTH = 4;
/** The most specific first: problem+json and JSON:API put the general text in `title`. */
const MESSAGE_KEYS = ['detail', 'message', 'error_description', 'errors', 'error', 'title', 'msg'];

function findMessage(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return value.trim() || undefined;
  if (depth === 0) return undefined;
  if (Array.isArray(value)) return findMessage(value[0], depth - 1);
  if (!isRecord(value)) return undefined;
  for (const key of MESSAGE_KEYS) {
    const message = findMessage(value[key], depth - 1);
    if (message) return message;
  }
  return isRecord(value.errors) ? findMessage(Object.values(value.errors), depth - 1) : undefined;
}

function findField({ errors, error, ...body }: Record<string, unknown>): string | undefined {
  if (isRecord(errors)) return Object.keys(errors)[0];
  const first: unknown = Array.isArray(errors) ? errors[0] : error;
  const entry = isRecord(first) ? first : body;
  const source = isRecord(entry.source) ? entry.source : {};
  return [source.pointer, source.parameter, entry.field, entry.param, entry.pointer].find(
    (name) => typeof name === 'string',
  );
}

/** A proxy's error page says its piece in the title; the markup would only bury it. */
export function summariseText(text: string): string {
  const head = text.slice(0, 4096).trim();
  const summary = head.startsWith('<') ? (/<title[^<>]*>([^<]*)/i.exec(head)?.[1] ?? '') : head;
  const line = summary.replace(/\s+/g, ' ').trim();
  // Cut between words, so that half a secret cannot slip past redaction.
  return line.length > MAX_MESSAGE_LENGTH
    ? `${line.slice(0, line.lastIndexOf(' ', MAX_MESSAGE_LENGTH) + 1)}…`
    : line;
}

/** Reads problem+json, JSON:API, `{message}`, `{error}` and plain text or HTML. */
export function describeErrorBody(body: unknown): ErrorDescription {
  const message = findMessage(body, MAX_DEPTH);
  return {
    message: (message && summariseText(message)) || undefined,
    field: isRecord(body) ? findField(body) : undefined,
  };
}
