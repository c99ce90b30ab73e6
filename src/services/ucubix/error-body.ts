import { isRecord, summariseText } from 'paceline';

export interface UcubixErrorBody {
  message?: string;
  key?: string;
  detail?: string;
}

function textOf(value: unknown): string | undefined {
  return (typeof value === 'string' && summariseText(value)) || undefined;
}

/** Reads any of the API's four error bodies. Anything else says nothing. */
export function readErrorBody(body: unknown): UcubixErrorBody {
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
