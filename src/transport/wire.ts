import axios, {
  type AxiosInstance,
  type AxiosProgressEvent,
  type AxiosRequestConfig,
  type AxiosResponse,
} from 'axios';
import { toResponseHeaders, type HttpResponse } from '../response/response';
import { serializeQuery } from '../http/query';
import type { ArrayFormat } from '../http/types';
import { isItemStream } from '../http/headers';
import type { RequestContext, RequestInput, TransferProgress } from '../http/request';
import type { Scope } from '../support/scope';
import { dropAxiosEnv } from '../support/workers';
import { belowBase, isTrusted, withoutQuery, type Origins } from '../http/url';
import { decompress, decompressesLoosely } from './decompress';
import type { EncodedBody } from './encoded-body';
import { fetchAdapterSettings, type AttemptLink } from './fetch-adapter';
import { IdleSockets } from './idle-sockets';
import { hasResponseInterceptors, requestIntercepted, type Intercepted } from './interceptors';
import { toNetworkError, withSuccessStatus } from './network-error';
import type { AdapterOptions, JsonCodec } from './options';
import { nextHop, type Hop } from './redirects';
import { readFailure } from './response-body';
import { shortcutOf } from './shortcut';
import { isOurAdapter, signalFor } from './signal';
import { collect, isStream } from './streams';
import { targetOf, type Credentials } from './target';
import { trimDefaults } from './trim-defaults';

/** The usual spelling, for tools that compare names exactly. */
const SPELLINGS = new Map(
  ['Accept', 'Authorization', 'Content-Type', 'Idempotency-Key', 'User-Agent'].map((name) => [
    name.toLowerCase(),
    name,
  ]),
);

/** What the wire needs of a service's settings. */
export interface WireSettings extends Origins {
  readonly maxResponseBytes: number;
  readonly json: Required<JsonCodec>;
  readonly arrayFormat?: ArrayFormat | undefined;
}

/** Whether each side of a redirect is on a trusted origin, and so part of the API. */
export interface RedirectTrust {
  response: boolean;
  nextHop: boolean;
}

/** One attempt, ready to send. */
export interface OutgoingAttempt extends Credentials {
  request: RequestContext;
  body: EncodedBody;
  options: Pick<
    RequestInput,
    'responseType' | 'onUploadProgress' | 'onDownloadProgress' | 'fetchOptions'
  >;
  scope: Scope;
  /** The next hop waits for a promise that this returns, and is not sent if that rejects. */
  onRedirect(response: HttpResponse, nextHop: Hop, trusted: RedirectTrust): unknown;
}

/** A response whose body is still raw. */
export interface Incoming {
  response: HttpResponse;
  /** Whether it came from a trusted origin, and so speaks of our allowance. */
  trusted: boolean;
  /** An error of its own that an interceptor threw for this failed response. */
  interceptorError?: unknown;
}

function progressListener(
  listener: (progress: TransferProgress) => void,
  scope: Scope,
): (event: AxiosProgressEvent) => void {
  return ({ loaded, total }) => {
    try {
      listener({ loaded, total });
    } catch (error) {
      // Thrown from a stream's event, it would end the process.
      scope.abort(error);
    }
  };
}

function headersOf({ headers: given, body }: Hop): Record<string, string | false> {
  const headers: Record<string, string | false> = {};
  for (const name in given) headers[SPELLINGS.get(name) ?? name] = given[name]!;
  // Left unset, axios would call any POST a URL-encoded form. The adapter adds a form's boundary.
  headers['Content-Type'] = body.contentType ?? (body.data !== undefined && 'multipart/form-data');
  if (body.length !== undefined) headers['content-length'] = String(body.length);
  return headers;
}

/** Sends through axios. It follows redirects itself, so that each hop is checked for trust. */
export class Wire {
  readonly #http: AxiosInstance;
  readonly #settings: WireSettings;
  readonly #usesFetch: boolean;
  readonly #idleSockets: IdleSockets;
  /** Set while the defaults are trimmed, which is until the instance is handed out. */
  #restoreDefaults: (() => void) | undefined;

  constructor(settings: WireSettings, options: AdapterOptions) {
    const { baseUrl, maxResponseBytes, arrayFormat } = settings;
    this.#settings = settings;
    this.#usesFetch = (options.transport ?? options.fetch) !== undefined;
    this.#idleSockets = new IdleSockets(
      options.fetch !== undefined || isOurAdapter(options.axios?.adapter),
    );
    this.#http = axios.create({
      ...options.axios,
      ...fetchAdapterSettings(options),
      baseURL: baseUrl,
      maxRedirects: 0,
      maxContentLength: maxResponseBytes === Infinity ? -1 : maxResponseBytes,
      paramsSerializer: (params) => serializeQuery(params, arrayFormat),
    });
    const { defaults } = this.#http;
    // axios falls back on the same values, and would copy and check these for each request.
    if (!options.axios?.transitional) delete defaults.transitional;
    if (!options.axios?.env && !this.#usesFetch) dropAxiosEnv(defaults);
    const isKnown = decompressesLoosely(defaults) || isOurAdapter(defaults.adapter);
    // A test's mock of `axios.create` may give an instance that others use too.
    if (isKnown && defaults.baseURL === baseUrl) this.#restoreDefaults = trimDefaults(defaults);
  }

  /** The instance with all its defaults, for users. */
  get http(): AxiosInstance {
    this.#restoreDefaults?.();
    this.#restoreDefaults = undefined;
    return this.#http;
  }

  async send(outgoing: OutgoingAttempt): Promise<Incoming> {
    const { request, body, scope } = outgoing;
    const { maxResponseBytes } = this.#settings;
    const { method, url, query, headers } = request;
    let hop: Hop = { method, url, query, headers, body };
    let trusted = isTrusted(this.#settings, url);
    for (let redirects = 0; ; redirects++) {
      let raw: Intercepted;
      let response: HttpResponse;
      let status: number | undefined;
      try {
        const dropping = this.#idleSockets.dropClosed(this.#http.defaults, hop.url);
        if (dropping) await dropping;
        const config = this.#configure(hop, outgoing, trusted, (seen) => (status = seen));
        raw = await this.#request(hop, config);
        response = await this.#read(raw, hop, config);
      } catch (error) {
        scope.throwIfAborted();
        const stage = redirects > 0 ? 'redirect' : 'request';
        throw (
          body.failure?.() ??
          withSuccessStatus(toNetworkError(error, maxResponseBytes, stage), status)
        );
      }
      const next = nextHop(hop, response, redirects);
      if (!next) return { response, trusted, interceptorError: raw.interceptorError };
      // Trust does not come back: a stranger must not steer a request that carries credentials.
      const staysTrusted: boolean = trusted && isTrusted(this.#settings, next.url);
      await outgoing.onRedirect(response, next, { response: trusted, nextHop: staysTrusted });
      scope.throwIfAborted();
      hop = { ...next, query: outgoing.credentialQuery };
      trusted = staysTrusted;
    }
  }

  #request(hop: Hop, config: AxiosRequestConfig): Promise<Intercepted> {
    const http = this.#http;
    if (hasResponseInterceptors(http)) {
      return requestIntercepted(http, config, async (failed) =>
        readFailure(await this.#read(failed, hop, config), this.#settings.json.parse),
      );
    }
    // Once the instance is handed out, its `request` may have been replaced, as by a spy.
    const shortcut = this.#restoreDefaults && shortcutOf(http.defaults.adapter);
    return shortcut?.(http, config) ?? http.request(config);
  }

  /** Decompresses the body, and reads a failure's to its end. */
  async #read(
    raw: AxiosResponse<unknown>,
    hop: Hop,
    config: AxiosRequestConfig,
  ): Promise<HttpResponse> {
    const { status, statusText = '' } = raw;
    if (status === 0)
      throw new Error('the runtime hid the response, as a browser hides a redirect');
    const ok = status >= 200 && status < 300;
    const { maxResponseBytes } = this.#settings;
    let { data } = raw;
    try {
      const maxBytes = ok && config.maxContentLength === -1 ? Infinity : maxResponseBytes;
      const decoded = config.decompress === false ? decompress(raw, maxBytes) : undefined;
      if (decoded) data = await decoded;
      if (!ok && isStream(data)) data = await collect(data, maxResponseBytes);
    } catch (error) {
      throw withSuccessStatus(toNetworkError(error, maxResponseBytes, 'body'), status);
    }
    const headers = toResponseHeaders(raw.headers);
    return { status, statusText, ok, url: withoutQuery(hop.url), headers, data };
  }

  #configure(
    hop: Hop,
    outgoing: OutgoingAttempt,
    trusted: boolean,
    onStatus: (status: number) => void,
  ): AxiosRequestConfig {
    const { request, options, scope } = outgoing;
    const { onUploadProgress, onDownloadProgress } = options;
    const { url, params, transformRequest } = targetOf(hop, outgoing, trusted);
    const config: AxiosRequestConfig = {
      method: hop.method,
      url: belowBase(this.#settings, url) ?? url,
      headers: headersOf(hop),
      signal: signalFor(this.#http.defaults.adapter, scope),
      responseType: request.responseType === 'stream' ? 'stream' : 'arraybuffer',
    };
    // axios spends time on each key that it is given, even an undefined one.
    // Trimmed defaults have no transforms or status check to turn off.
    if (!this.#restoreDefaults || transformRequest.length > 0)
      Object.assign(config, { validateStatus: null, transformRequest, transformResponse: [] });
    if (params) config.params = params;
    if (decompressesLoosely(this.#http.defaults)) config.decompress = false;
    if (hop.body.data !== undefined) config.data = hop.body.data;
    if (onUploadProgress) config.onUploadProgress = progressListener(onUploadProgress, scope);
    if (onDownloadProgress) config.onDownloadProgress = progressListener(onDownloadProgress, scope);
    // The length that a HEAD reports is not that of its own body, and items are bounded one by one.
    if (hop.method === 'HEAD' || isItemStream(options.responseType)) config.maxContentLength = -1;
    if (options.fetchOptions) config.fetchOptions = options.fetchOptions;
    if (this.#usesFetch) {
      const attempt: AttemptLink = () => ({ request, signal: scope.signal, onStatus });
      config.fetchOptions = { ...options.fetchOptions, attempt };
    }
    return config;
  }
}
