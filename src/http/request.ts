import type { FieldType } from '../dto/fields';
import type { ArrayFormat, HeaderInput, HttpMethod, QueryInput, QueryParams } from './types';
import type { HttpResponse } from '../response/response';
import type { StandardSchema } from '../dto/standard-schema';
import type { Redeclared } from '../support/redeclared';

/** When and how a failed attempt is tried again. */
export interface RetryOptions {
  /** Tries after the first. Default 3. */
  maxRetries?: number | undefined;
  /**
   * All tries, the first included. 0 counts as 1.
   *
   * @deprecated Use `maxRetries`, which is one less.
   */
  maxAttempts?: number | undefined;
  /** The first backoff. Default 500. */
  delayMs?: number | undefined;
  /** The longest backoff. Default 30,000. */
  maxDelayMs?: number | undefined;
  /** The growth of the backoff from one retry to the next. Default 2. */
  backoffMultiplier?: number | undefined;
  /** Whether to wait a random part of the backoff. Default true. */
  jitter?: boolean | undefined;
  /** The statuses to retry. Default: 408, 429 and every 5xx but 501 and 505. */
  retriableStatusCodes?: readonly number[] | undefined;
  /** A longer wait that the server orders fails at once. Default 120,000. */
  maxRetryAfterMs?: number | undefined;
}

/** How to read a body. `auto` goes by its content type and its first bytes. */
export type ResponseType = 'auto' | 'json' | 'text' | 'arrayBuffer' | 'blob' | 'stream';

/** How much of a body has crossed the wire. */
export interface TransferProgress {
  /** Bytes so far. */
  loaded: number;
  /** All the bytes, where that is known. */
  total?: number;
}

/** A number of requests, or one request plus an amount of each unit, such as `{ tokens: 1200 }`. */
export type Cost = number | Readonly<Record<string, number | undefined>>;

/** What a caller can set on any call. Resource methods take it as their last argument. */
export interface CallOptions {
  /** Ends the call at once, with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Laid over the default headers. */
  headers?: HeaderInput | undefined;
  /**
   * Added to the URL, over the method's own parameters. The type is wide because an SDK's options
   * may extend these with a `query` of their own, such as the text of a search.
   */
  query?: QueryParams | NonNullable<unknown> | undefined;
  /** The limit on one attempt, body included. */
  timeoutMs?: number | undefined;
  /** How long a streamed response may send nothing. Default: `timeoutMs`. */
  idleTimeoutMs?: number | Redeclared<this> | undefined;
  /** The limit on the whole call, waits included. */
  deadlineMs?: number | undefined;
  /** Laid over the service's retry options. `false` means no retries. */
  retry?: RetryOptions | false | undefined;
  /** Sent as `Idempotency-Key` on every attempt, which makes retries safe. `true` makes one up. */
  idempotencyKey?: string | true | undefined;
  /** A higher priority leaves the queue first. Default 0. */
  priority?: number | undefined;
  /** Waiting calls of one priority take turns by tenant. */
  tenant?: string | Redeclared<this> | undefined;
  /**
   * A call that would wait longer fails unsent, with a `RateLimitError` whose `retryAfterMs` is the
   * expected wait.
   */
  maxWaitMs?: number | Redeclared<this> | undefined;
  /** How much of the allowance each attempt uses. Default: one request. */
  cost?: Cost | undefined;
  /** The server counts this call apart from those of other partitions, such as a channel or a model. */
  partition?: string | Redeclared<this> | undefined;
  /** `false` takes this call past the gate, uncounted. */
  throttle?: boolean | undefined;
  /** Labels for `invalidateByTag`. */
  tags?: readonly string[] | undefined;
  /** Takes the place of the method and URL in the cache. */
  cacheKey?: string | undefined;
  /** `false` keeps this call from reading or filling the cache. */
  cache?: boolean | undefined;
  /** Told as the request's body is sent. */
  onUploadProgress?: ((progress: TransferProgress) => void) | undefined;
  /** Told as the response's body arrives. */
  onDownloadProgress?: ((progress: TransferProgress) => void) | undefined;
  /** Passed to `fetch`, where the service sends with it. */
  fetchOptions?: Readonly<Record<string, unknown>> | undefined;
}

/** All that describes one request. */
export interface RequestOptions<T = never> extends CallOptions {
  /** For `request` and `requestWithResponse`. Default GET. */
  method?: HttpMethod | Lowercase<HttpMethod> | undefined;
  /**
   * JSON data, text, `URLSearchParams`, `FormData`, a `Blob`, bytes or a stream. A stream is sent
   * once; pass a function that opens it to allow retries.
   */
  body?: unknown;
  /** Added to the URL. */
  query?: QueryParams | undefined;
  /** How the query and a URL-encoded form spell an array. Default: as the service does. */
  arrayFormat?: ArrayFormat | Redeclared<this> | undefined;
  /** Default `auto`. */
  responseType?: ResponseType | undefined;
  /** Validates the body and types the result. */
  schema?: StandardSchema<T> | undefined;
  /** Turns the body into the result, such as `field.dto(User)`. */
  parse?: FieldType<T> | undefined;
  /** Whether a repeat after an unclear outcome is safe. Default: by method and idempotency key. */
  idempotent?: boolean | undefined;
  /** The bucket or buckets to draw on, in place of what `bucketFor` says. */
  bucket?: string | readonly string[] | undefined;
}

/** What a service's methods accept: {@link RequestOptions}, with more forms of some. */
export interface RequestInput<T = never> extends Omit<RequestOptions<T>, 'query' | 'responseType'> {
  /** Added to the URL. It may be nested, or typed by an interface. */
  query?: QueryInput | undefined;
  /** Default `auto`. `events` and `lines` give the items of a stream as they arrive. */
  responseType?: ResponseType | 'events' | 'lines' | undefined;
  /** The largest event or line. Default 16 MiB. */
  maxItemBytes?: number | undefined;
  /** The line, or the data or name of the event, that ends a stream. To end without it is an error. */
  endMarker?: string | undefined;
  /** Gives a stream's `error` events and `{ "error": … }` items to the loop. By default they are thrown. */
  keepErrorItems?: boolean | undefined;
  /** @internal Marks a POST that changes nothing, such as a GraphQL query. */
  onlyReads?: boolean | undefined;
}

/** A {@link RequestInput}, less the newer names to which an SDK may have given its own type. */
export type OwnRequestInput<T = never> = Omit<
  RequestInput<T>,
  'arrayFormat' | 'idleTimeoutMs' | 'maxWaitMs' | 'partition' | 'tenant'
>;

/** A request, as plugins see it. */
export interface RequestContext {
  /** The absolute URL, without what `query` holds. */
  url: string;
  /** The method. */
  method: HttpMethod;
  /** By lower-case name. */
  headers: Record<string, string>;
  /** Added to the URL when it is sent. A nested value is under its full name: `filter[state]`. */
  query: QueryParams;
  /** As the caller gave it, not yet encoded. */
  body?: unknown;
  /** From 1. */
  attempt: number;
  /** The retries that are left after this attempt. Set from `beforeRequest` on. */
  retryCount?: number | undefined;
  /** Set by a plugin to answer the attempt itself. Nothing is sent. */
  syntheticResponse?: Response | undefined;
  /** The limit on this attempt. */
  timeoutMs: number;
  /** How the body will be read. It is `stream` for events and lines. */
  responseType: ResponseType;
  /** The call's `tags`. */
  tags: readonly string[];
  /** The call's `cacheKey`. */
  cacheKey?: string;
  /** The call's `cache`. */
  cache?: boolean;
  /** Aborts when the caller does, or at the deadline. */
  signal?: AbortSignal;
  /** Notes that last through the call and come back with its result. */
  meta: Record<string, unknown>;
}

/** A result with the response that it came from. */
export interface ApiResponse<T = unknown> {
  /** The result. */
  data: T;
  /** The status and headers. */
  response: HttpResponse;
  /** The request. Credentials are masked in what the caller gets. */
  request: RequestContext;
  /** What plugins noted, such as `cache.served`. */
  meta: Record<string, unknown>;
}

/** Anything that can send a request. Every service can. */
export interface Requester {
  /** Sends a request, and gives its result with the response. */
  requestWithResponse<T = unknown>(
    path: string,
    options?: RequestOptions<T>,
  ): Promise<ApiResponse<T>>;
}
