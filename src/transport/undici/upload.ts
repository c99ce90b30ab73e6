import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import type { InternalAxiosRequestConfig } from 'axios';
import { ConfigurationError } from '../../errors';
import { toBytes } from '../../support/text';
import { describeValue, tagOf } from '../../support/values';
import { isBlob } from '../form-data';
import { encodeStream, isUploadStream } from '../encoded-body';

/** A request's body, and the headers that it decides. */
export interface UndiciUpload {
  body: Uint8Array | Readable;
  length?: number;
  contentType?: string;
}

/** Progress is reported in steps of at most this. */
const STEP_BYTES = 64 * 1024;

function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}

/** undici takes only its own `FormData`. As a blob, a form has a length, and files stay on disk. */
function toMultipart(form: FormData): Blob {
  const boundary = `paceline-${randomUUID()}`;
  const parts: BlobPart[] = [];
  for (const [name, value] of form) {
    parts.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`);
    if (typeof value === 'string') {
      parts.push('\r\n\r\n', value.replace(/\r\n?|\n/g, '\r\n'), '\r\n');
    } else {
      const type = value.type || 'application/octet-stream';
      parts.push(`; filename=${quote(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value, '\r\n');
    }
  }
  parts.push(`--${boundary}--\r\n`);
  return new Blob(parts, { type: `multipart/form-data; boundary=${boundary}` });
}

function fromData(data: unknown): UndiciUpload {
  const bytes = typeof data === 'string' ? Buffer.from(data) : toBytes(data);
  if (bytes) return { body: bytes, length: bytes.length };
  if (data instanceof Readable) return { body: data };
  if (isUploadStream(data)) {
    const { data: body, length, contentType } = encodeStream(data);
    return { body: body as Readable, length, contentType };
  }
  if (tagOf(data) === 'FormData') return fromData(toMultipart(data as FormData));
  if (isBlob(data))
    return { ...fromData(data.stream()), length: data.size, contentType: data.type };
  throw new ConfigurationError(
    'data',
    `must be text, bytes, a Blob, a form or a stream, got ${describeValue(data)}`,
  );
}

async function* inSteps(
  body: UndiciUpload['body'],
  onStep: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of 'pipe' in body ? (body as AsyncIterable<Uint8Array>) : [body]) {
    for (let start = 0; start < chunk.length; start += STEP_BYTES) {
      const step = chunk.subarray(start, start + STEP_BYTES);
      yield step;
      onStep(step.length);
    }
  }
}

/** @param declaredLength - The request's `Content-Length`, which is all that tells a stream's size. */
export function toUpload(
  { data, onUploadProgress }: InternalAxiosRequestConfig<unknown>,
  declaredLength: number | undefined,
): UndiciUpload | undefined {
  if (data === undefined || data === null) return undefined;
  const upload = fromData(data);
  if (!onUploadProgress) return upload;
  const total = upload.length ?? declaredLength;
  let loaded = 0;
  const steps = inSteps(upload.body, (bytes) => {
    loaded += bytes;
    onUploadProgress({ loaded, total, bytes, lengthComputable: total !== undefined, upload: true });
  });
  return { ...upload, body: Readable.from(steps, { objectMode: false }) };
}
