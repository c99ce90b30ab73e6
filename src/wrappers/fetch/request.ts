import { toBytes } from '../../support/text';
import { tagOf } from '../../support/values';
import type { ClientRequest } from '../client';
import { isWebStream, readWithin } from '../web-body';

/** A `Request` hides whether its body is a stream. One that is there at once is taken not to be. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;
const MAX_KEEPING_MS = 250;

/** A request, with the arguments that send it. They are copies, as the caller may reuse its own. */
export interface FetchRequest extends ClientRequest {
  readonly input: string | Request;
  readonly init: RequestInit;
}

export function isRequest(value: unknown): value is Request {
  return typeof value === 'object' && value !== null && 'url' in value && 'clone' in value;
}

/** Nothing if it is no URL of the network, such as a `data:` one, or no URL at all. */
export function httpUrl(text: string, base: string | undefined): URL | undefined {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  return url?.protocol === 'https:' || url?.protocol === 'http:' ? url : undefined;
}

function copyOf(body: BodyInit): BodyInit {
  const tag = tagOf(body);
  if (tag === 'URLSearchParams') return new URLSearchParams(body as URLSearchParams);
  if (body instanceof FormData) {
    const copy = new FormData();
    body.forEach((value, name) => copy.append(name, value));
    return copy;
  }
  return toBytes(body)?.slice() ?? body;
}

function isStreamed(body: unknown): boolean {
  return isWebStream(body) || Symbol.asyncIterator in Object(body);
}

export async function toFetchRequest(
  url: URL,
  input: string | Request,
  given: RequestInit,
  timeoutMs: number | undefined,
): Promise<FetchRequest> {
  const request = isRequest(input) ? input : undefined;
  const method = given.method ?? request?.method ?? 'GET';
  const headers = new Headers(given.headers ?? request?.headers);
  // Any `init` would reset a request's referrer.
  const referral = request?.referrerPolicy && { referrerPolicy: request.referrerPolicy };
  const init: RequestInit = { ...referral, ...given, headers };
  if (request?.referrer) init.referrer ??= request.referrer;
  let isOneShot = isStreamed(given.body);
  if (given.body !== undefined && given.body !== null) init.body = copyOf(given.body);
  else if (request && request.body !== null && !/^(GET|HEAD)$/.test(request.method)) {
    const copy = request.clone().body;
    const bytes = isWebStream(copy) && (await readWithin(copy, MAX_KEPT_BYTES, MAX_KEEPING_MS));
    if (bytes) init.body = bytes;
    else isOneShot = true;
  }
  const blob = tagOf(init.body) === 'Blob' ? (init.body as Blob) : undefined;
  const isJson = blob && /json/i.test(headers.get('content-type') ?? blob.type);
  const body = isJson && blob.size <= MAX_KEPT_BYTES ? await blob.text() : init.body;
  return {
    input,
    init,
    url,
    method: method.toUpperCase(),
    headers: Object.fromEntries(headers),
    body,
    isOneShot,
    timeoutMs,
    signal: given.signal ?? undefined,
  };
}
