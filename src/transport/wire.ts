import axios, {
  type AxiosInstance,
  type AxiosProgressEvent,
  type AxiosRequestConfig,
  type AxiosRequestTransformer,
  type AxiosResponse,
} from 'axios';
import { toResponseHeaders } from '../http/headers';
import type { HttpResponse, QueryParams } from '../http/types';
import { holdsSecret } from '../http/redact';
import type { CallOptions, RequestContext, TransferProgress } from '../http/request';
import type { Scope } from '../support/scope';
import { serializeQuery, withoutParams, withoutQuery } from '../http/url';
import type { ServiceOptions } from '../core/options';
import { belowBase, isTrusted, type Settings } from '../core/settings';
import { decompress, decompressesLoosely } from './decompress';
import { fetchAdapterSettings, type AttemptLink } from './fetch-adapter';
import { toNetworkError } from './network-error';
import { MAX_REDIRECTS, nextHop, tooManyRedirects, type Hop } from './redirects';
import type { EncodedBody } from './request-body';
import { signalFor } from './signal';
import { collect, isStream } from './streams';

/** All that another origin may see. A list of what to keep cannot miss a credential. */
const PUBLIC_HEADERS = /^(accept(-\w+)?|content-(type|length)|range|user-agent)$/i;

/** The usual spelling, for tools that compare names exactly. */
const SPELLINGS = new Map(
  ['Accept', 'Authorization', 'Content-Type', 'Idempotency-Key', 'User-Agent'].map((name) => [
    name.toLowerCase(),
    name,
  ]),
);

/** One attempt, ready to send. */
export interface Outgoing {
  request: RequestContext;
  body: EncodedBody;
  /** The query parameters that hold a credential. */
  credentialQuery: QueryParams;
  /** The keys and tokens, which no URL on another origin may hold. */
  secrets: readonly string[];
  options: CallOptions;
  scope: Scope;
  onRedirect(): void;
}

/** A response whose body is still raw. */
export interface Incoming {
  response: HttpResponse;
  /** Whether it came from a trusted origin, and so speaks of our allowance. */
  trusted: boolean;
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

/** Runs after interceptors and the instance's defaults, which can add credentials too. */
function keepOnlyPublic(params: QueryParams | undefined): AxiosRequestTransformer {
  return function strip(data: unknown, headers) {
    for (const name of Object.keys(headers)) if (!PUBLIC_HEADERS.test(name)) headers.delete(name);
    Object.assign(this, { params, auth: undefined });
    return data;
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

/** A link or a redirect may echo the key in its query. It is sent once, or not at all. */
function targetOf(
  hop: Hop,
  { credentialQuery, secrets }: Outgoing,
  trusted: boolean,
): { url: string; params?: QueryParams } {
  const isCredential = (name: string): boolean => Object.hasOwn(credentialQuery, name);
  const url = withoutParams(hop.url, (name, value) =>
    trusted
      ? isCredential(name)
      : Object.values(credentialQuery).includes(value) || holdsSecret(value, secrets),
  );
  const entries = Object.entries(hop.query).filter(([name]) => trusted || !isCredential(name));
  return { url, params: entries.length > 0 ? Object.fromEntries(entries) : undefined };
}

/** Sends through axios. It follows redirects itself, so that each hop is checked for trust. */
export class Wire {
  readonly http: AxiosInstance;
  readonly #settings: Settings;
  readonly #usesFetch: boolean;

  constructor(settings: Settings, options: ServiceOptions) {
    const { baseUrl, maxResponseBytes } = settings;
    this.#settings = settings;
    this.#usesFetch = (options.transport ?? options.fetch) !== undefined;
    this.http = axios.create({
      ...options.axios,
      ...fetchAdapterSettings(options),
      baseURL: baseUrl,
      maxRedirects: 0,
      maxContentLength: maxResponseBytes === Infinity ? -1 : maxResponseBytes,
      paramsSerializer: serializeQuery,
    });
    // axios falls back on the same values, and would copy and check these for each request.
    if (!options.axios?.transitional) delete this.http.defaults.transitional;
    if (!options.axios?.env && !this.#usesFetch) delete this.http.defaults.env;
  }

  async send(outgoing: Outgoing): Promise<Incoming> {
    const { request, body, scope } = outgoing;
    const { maxResponseBytes } = this.#settings;
    const { method, url, query, headers } = request;
    let hop: Hop = { method, url, query, headers, body };
    let trusted = true;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      // Trust does not come back: a stranger must not steer a request that carries credentials.
      trusted &&= isTrusted(this.#settings, hop.url);
      let response: HttpResponse;
      try {
        response = await this.#exchange(hop, this.#configure(hop, outgoing, trusted));
      } catch (error) {
        scope.throwIfAborted();
        const stage = redirects > 0 ? 'redirect' : 'request';
        throw body.failure?.() ?? toNetworkError(error, maxResponseBytes, stage);
      }
      const next = nextHop(hop, response);
      if (!next) return { response, trusted };
      outgoing.onRedirect();
      hop = { ...next, query: outgoing.credentialQuery };
    }
    throw tooManyRedirects();
  }

  async #exchange(hop: Hop, config: AxiosRequestConfig): Promise<HttpResponse> {
    const raw: AxiosResponse<unknown> = await this.http.request(config);
    const { status, statusText = '' } = raw;
    if (status === 0)
      throw new Error('the runtime hid the response, as a browser hides a redirect');
    const ok = status >= 200 && status < 300;
    const { maxResponseBytes } = this.#settings;
    const decoded = config.decompress === false ? decompress(raw, maxResponseBytes) : undefined;
    const body = decoded ? await decoded : raw.data;
    const data = !ok && isStream(body) ? await collect(body, maxResponseBytes) : body;
    const headers = toResponseHeaders(raw.headers);
    return { status, statusText, ok, url: withoutQuery(hop.url), headers, data };
  }

  #configure(hop: Hop, outgoing: Outgoing, trusted: boolean): AxiosRequestConfig {
    const { request, options, scope } = outgoing;
    const { onUploadProgress, onDownloadProgress } = options;
    const { url, params } = targetOf(hop, outgoing, trusted);
    const config: AxiosRequestConfig = {
      method: hop.method,
      url: belowBase(this.#settings, url) ?? url,
      headers: headersOf(hop),
      signal: signalFor(this.http.defaults.adapter, scope),
      responseType: request.responseType === 'stream' ? 'stream' : 'arraybuffer',
      validateStatus: null,
      transformRequest: trusted ? [] : [keepOnlyPublic(params)],
      transformResponse: [],
    };
    // axios spends time on each key that it is given, even an undefined one.
    if (params) config.params = params;
    if (decompressesLoosely(this.http.defaults)) config.decompress = false;
    if (hop.body.data !== undefined) config.data = hop.body.data;
    if (onUploadProgress) config.onUploadProgress = progressListener(onUploadProgress, scope);
    if (onDownloadProgress) config.onDownloadProgress = progressListener(onDownloadProgress, scope);
    // The length that a HEAD reports is not that of its own body.
    if (hop.method === 'HEAD') config.maxContentLength = -1;
    if (options.fetchOptions) config.fetchOptions = options.fetchOptions;
    if (this.#usesFetch) {
      const attempt: AttemptLink = () => ({ request, signal: scope.signal });
      config.fetchOptions = { ...options.fetchOptions, attempt };
    }
    return config;
  }
}
