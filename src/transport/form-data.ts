import { toWire } from '../dto/wire';
import { ConfigurationError } from '../errors';
import { toText, withoutExponent } from '../http/query';
import { stringifyJson } from '../support/json';
import { nodeBuiltin } from '../support/platform';
import { toBytes } from '../support/text';
import { isRecord, tagOf } from '../support/values';

/** A file's path, or its content. */
export type FileInput = string | Blob;

const TYPE_BY_EXTENSION: Readonly<Record<string, string>> = {
  csv: 'text/csv',
  doc: 'application/msword',
  docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  gif: 'image/gif',
  ico: 'image/x-icon',
  jpe: 'image/jpeg',
  jpeg: 'image/jpeg',
  jpg: 'image/jpeg',
  json: 'application/json',
  pdf: 'application/pdf',
  png: 'image/png',
  rtf: 'application/rtf',
  svg: 'image/svg+xml',
  tif: 'image/tiff',
  tiff: 'image/tiff',
  txt: 'text/plain',
  webp: 'image/webp',
  zip: 'application/zip',
};

export function isBlob(value: unknown): value is Blob {
  return tagOf(value) === 'Blob' || tagOf(value) === 'File';
}

/**
 * Opens a file for upload. It is read as each attempt is sent, and never held in memory. A `Blob`
 * is passed through.
 *
 * @throws {@link ConfigurationError} when there is no such file.
 */
export async function openFile(file: FileInput): Promise<Blob> {
  if (isBlob(file)) return file;
  const fs = nodeBuiltin('node:fs');
  if (typeof file !== 'string' || !fs) {
    throw new ConfigurationError('file', `must be ${fs ? 'a path or ' : ''}a Blob`);
  }
  const name = file.split(/[/\\]/).pop()!;
  const type =
    TYPE_BY_EXTENSION[name.split('.').pop()!.toLowerCase()] ?? 'application/octet-stream';
  try {
    // `openAsBlob` alone gives the same vague error for every cause.
    fs.accessSync(file, fs.constants.R_OK);
    if (!fs.statSync(file).isFile()) throw new Error(`${file} is not a file`);
    return new File([await fs.openAsBlob(file)], name, { type });
  } catch (cause) {
    throw new ConfigurationError('file', `cannot be read: ${(cause as Error).message}`, { cause });
  }
}

function append(form: FormData, name: string, value: unknown): void {
  if (value === undefined || value === null) return;
  const bytes = toBytes(value);
  if (isBlob(value)) form.append(name, value);
  else if (bytes) form.append(name, new Blob([bytes as BlobPart]));
  else if (Array.isArray(value)) value.forEach((item) => append(form, name, item));
  else if (tagOf(value) === 'Date') form.append(name, toText(value, `body.${name}`));
  else form.append(name, isRecord(value) ? stringifyJson(value)! : withoutExponent(value));
}

/** A multipart body. Arrays repeat their field, objects go as JSON and nullish values are skipped. */
export function toFormData(fields: object): FormData {
  const form = new FormData();
  const isCollection = ['FormData', 'URLSearchParams', 'Map'].includes(tagOf(fields));
  const entries = isCollection
    ? (fields as Map<string, unknown>)
    : Object.entries(toWire(fields) as object);
  for (const [name, value] of entries) append(form, name, value);
  return form;
}
