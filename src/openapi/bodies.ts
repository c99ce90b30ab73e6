import { toFormData } from '../transport/form-data';
import { toBytes } from '../support/text';
import { isPlainObject } from '../support/values';
import { stringifyJson } from '../support/json';
import { Styled, toQuery, type Params, type ParamStyle } from './styles';

/** Bytes to upload. A stream is sent once; a function that opens it allows retries. */
export type BinaryInput =
  | Blob
  | ArrayBuffer
  | Uint8Array
  | string
  | AsyncIterable<Uint8Array>
  | (() => AsyncIterable<Uint8Array>);

/** An operation's body. At most one of the first four is set. */
export interface BodyParts {
  /** Sent as JSON. */
  json?: unknown;
  /** Sent as a URL-encoded form. */
  form?: unknown;
  /** Sent as a multipart form. */
  multipart?: unknown;
  /** Text or bytes, sent as they are. */
  body?: BinaryInput | undefined;
  /** The `Content-Type`, where it is not the usual one for that kind of body. */
  contentType?: string;
  /** The fields of a form that are not spelled as a query would spell them. */
  styles?: Readonly<Record<string, ParamStyle>>;
  /** The parts of a multipart form that have a content type of their own. */
  partTypes?: Readonly<Record<string, string>>;
}

const own = <T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined =>
  table && Object.hasOwn(table, name) ? table[name] : undefined;

/** The fields of a form, with those that have a style spelled out. */
function withStyles(fields: unknown, { styles }: BodyParts): [string, unknown][] {
  return Object.entries(fields as Params).flatMap(([name, value]): [string, unknown][] => {
    const style = own(styles, name);
    if (!style) return [[name, value]];
    return Object.entries(toQuery({ [name]: new Styled(value, style) }, 'body'));
  });
}

/** A file that knows its type keeps it. */
function toPart(value: unknown, type: string | undefined): unknown {
  if (value === undefined || value === null) return value;
  if (value instanceof Blob) {
    const name = (value as Partial<File>).name ?? 'blob';
    return type && !value.type ? new File([value], name, { type }) : value;
  }
  if (type?.includes('json')) return new Blob([stringifyJson(value)!], { type });
  if (Array.isArray(value)) return value.map((item) => toPart(item, type));
  if (isPlainObject(value)) return stringifyJson(value);
  const content = (toBytes(value) ?? value) as BlobPart;
  return type ? new Blob([content], { type }) : value;
}

/** The body as a service takes it, and the `Content-Type` to state. */
export function toRequestBody(parts: BodyParts): { body?: unknown; type?: string | undefined } {
  const { json, form, multipart, body, contentType } = parts;
  if (json !== undefined) {
    // A service would send a string as it is, and null as no body.
    const text = typeof json === 'string' || json === null ? JSON.stringify(json) : json;
    return { body: text, type: contentType ?? 'application/json' };
  }
  if (form !== undefined) {
    const type = contentType ?? 'application/x-www-form-urlencoded';
    return { body: Object.fromEntries(withStyles(form, parts)), type };
  }
  if (multipart !== undefined) {
    const entries = withStyles(multipart, parts).map(
      ([name, value]) => [name, toPart(value, own(parts.partTypes, name))] as const,
    );
    return { body: toFormData(new Map(entries)) };
  }
  return body === undefined ? {} : { body, type: contentType };
}
