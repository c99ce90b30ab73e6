import { ConfigurationError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { serializeQuery } from '../http/query';
import type { ArrayFormat } from '../http/types';
import { toBytes } from '../support/text';
import { isRecord, tagOf } from '../support/values';
import { encodeStream, isUploadStream, NO_BODY, type EncodedBody } from './encoded-body';
import { isBlob, toFormData } from './form-data';
import type { JsonCodec } from './options';

export type { EncodedBody };

const BINARY = 'application/octet-stream';
const FORM = 'application/x-www-form-urlencoded';

function encodeJson(body: unknown, { stringify }: Required<JsonCodec>): string {
  let text: string | undefined;
  try {
    text = stringify(body);
  } catch (cause) {
    throw new ConfigurationError('body', `cannot be written as JSON: ${messageOf(cause)}`);
  }
  // JSON would send these as {} and lose what they hold.
  if (text === undefined || (text === '{}' && /^(Map|Set|Promise)$/.test(tagOf(body)))) {
    throw new ConfigurationError('body', `is a ${tagOf(body)}, which JSON cannot carry`);
  }
  return text;
}

/** @param declared - The request's `Content-Type`, which can turn an object into a form. */
export function encodeBody(
  body: unknown,
  declared: string | undefined,
  json: Required<JsonCodec>,
  arrayFormat?: ArrayFormat,
): EncodedBody {
  if (body === undefined || body === null) return NO_BODY;
  if (typeof body === 'string') {
    return { data: body, contentType: declared ?? 'text/plain; charset=utf-8' };
  }
  const tag = tagOf(body);
  if (tag === 'FormData' && !Reflect.has(body, 'pipe')) return { data: body };
  if (tag === 'URLSearchParams') {
    return { data: (body as URLSearchParams).toString(), contentType: declared ?? FORM };
  }
  if (isBlob(body)) {
    const type = declared ?? (body.type || BINARY);
    // axios sends a blob's own type, whatever the header says.
    return { data: body.type === type ? body : body.slice(0, body.size, type), contentType: type };
  }
  const bytes = toBytes(body);
  if (bytes) {
    const data = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length) ?? bytes;
    return { data, contentType: declared ?? BINARY };
  }
  if (isUploadStream(body)) {
    const stream = encodeStream(body);
    return { ...stream, contentType: stream.contentType ?? declared ?? BINARY };
  }
  if (isRecord(body)) {
    if (declared?.toLowerCase().startsWith(FORM)) {
      // Its entries are not its properties, so it would be sent as an empty form.
      if (tag !== 'Object')
        throw new ConfigurationError('body', `is a ${tag}, not a form's fields`);
      return { data: serializeQuery(body, arrayFormat, 'body'), contentType: declared };
    }
    if (declared?.toLowerCase().startsWith('multipart/')) return { data: toFormData(body) };
  }
  return { data: encodeJson(body, json), contentType: declared ?? 'application/json' };
}
