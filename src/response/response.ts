/** Response headers by lower-case name, which can also be read like a fetch `Headers`. */
export type ResponseHeaders = Readonly<Record<string, string>> & {
  /** The header's value, whatever the case of `name`, or null. */
  get(name: string): string | null;
  /** Whether the response has this header. */
  has(name: string): boolean;
};

class HeaderReader {
  get(name: string): string | null {
    return this.has(name) ? (Reflect.get(this, name.toLowerCase()) as string) : null;
  }

  has(name: string): boolean {
    return Object.hasOwn(this, name.toLowerCase());
  }
}

export function toResponseHeaders(source: object = {}): ResponseHeaders {
  const headers = new HeaderReader() as unknown as Record<string, string>;
  for (const rawName of Object.keys(source)) {
    const value = (source as Record<string, unknown>)[rawName];
    const name = rawName.toLowerCase();
    if (value === undefined || value === null || name in HeaderReader.prototype) continue;
    headers[name] = Array.isArray(value) ? value.join(', ') : `${value as string}`;
  }
  return headers as ResponseHeaders;
}

/** A response, with nothing of the request's credentials in it. */
export interface HttpResponse<T = unknown> {
  /** The HTTP status. */
  readonly status: number;
  /** The reason phrase, which may be empty. */
  readonly statusText: string;
  /** Whether the status is 2xx. */
  readonly ok: boolean;
  /** The URL that answered, after redirects and without its query. */
  readonly url: string;
  /** The headers. */
  readonly headers: ResponseHeaders;
  /** The parsed body. */
  readonly data: T;
}

/** Stands in for a response of which only the status, and perhaps the body, is known. */
export function bareResponse(status: number, data?: unknown): HttpResponse {
  const ok = status >= 200 && status < 300;
  return { status, statusText: '', ok, url: '', headers: toResponseHeaders(), data };
}
