import axios, { AxiosError, type AxiosAdapter } from 'axios';
import { toResponseHeaders } from '../../response/response';
import type { IdleSockets } from '../../transport/idle-sockets';
import type { Client, ClientRequest, ForeseenRefusal } from '../client';
import { isWebStream } from '../web-body';
import type { RequestConfig } from './intercept';
import { redirectOf, watchingRedirects } from './redirects';
import { isNodeStream, toClientResponse, type AdapterResponse } from './response';

/** axios's codes for a request that it will not send, or for a loop of redirects. */
const BAD_REQUEST = /^ERR_(BAD_OPTION|BAD_REQUEST|INVALID_|NOT_SUPPORT|FR_|CANCELED)/;

/** A form of the `form-data` package, which axios makes of an object on Node. */
interface StreamedForm {
  getBuffer(): Uint8Array;
  getHeaders(): Record<string, string>;
}

function accepts({ validateStatus }: RequestConfig, status: number): boolean {
  return !validateStatus || validateStatus(status);
}

function withHeaders(config: RequestConfig, headers: Record<string, string>): RequestConfig {
  return { ...config, headers: config.headers.concat(headers) };
}

/** Such a form is a stream, and is gone once sent. Gives the request with its bytes in its place. */
function withFormAsBytes(config: RequestConfig): RequestConfig | undefined {
  const form = config.data as StreamedForm;
  try {
    return { ...withHeaders(config, form.getHeaders()), data: form.getBuffer() };
  } catch {
    // It is another kind of stream, or one of its parts is a stream.
    return undefined;
  }
}

export function adapterOf(config: RequestConfig): AxiosAdapter {
  // Its type leaves out the config, from which the fetch adapter takes `env`.
  const getAdapter: (adapter: RequestConfig['adapter'], config: RequestConfig) => AxiosAdapter =
    axios.getAdapter.bind(axios);
  const env = watchingRedirects(config.env);
  return getAdapter(config.adapter ?? axios.defaults.adapter, { ...config, env });
}

/** Sends one request with its own adapter. */
export class AxiosClient implements Client<AdapterResponse> {
  readonly request: ClientRequest;
  readonly #adapter: AxiosAdapter;
  readonly #repeat: RequestConfig | undefined;
  readonly #idleSockets: IdleSockets;
  #config: RequestConfig;

  constructor(config: RequestConfig, url: URL, idleSockets: IdleSockets) {
    const { data: body, method = 'GET' } = config;
    const { username, password } = config.auth ?? url;
    const basic = username || password ? { authorization: `Basic ${username}:${password}` } : {};
    this.#adapter = adapterOf(config);
    this.#config = config;
    this.#idleSockets = idleSockets;
    if (isNodeStream(body)) this.#repeat = withFormAsBytes(config);
    else if (!isWebStream(body)) this.#repeat = config;
    this.request = {
      method: method.toUpperCase(),
      url,
      headers: { ...toResponseHeaders({ ...config.headers.toJSON(), ...basic }) },
      body,
      isOneShot: !this.#repeat,
      timeoutMs: config.timeout || undefined,
      signal: config.signal as AbortSignal | undefined,
    };
  }

  async send(headers?: Record<string, string>): Promise<AdapterResponse> {
    const config = headers ? withHeaders(this.#config, headers) : this.#config;
    const { url } = this.request;
    this.#config = this.#repeat ?? this.#config;
    const dropping = this.#idleSockets.dropClosed(config, url.href);
    if (dropping) await dropping;
    try {
      return toClientResponse(await this.#adapter(config), url);
    } catch (error) {
      const { response } = Object(error) as AxiosError;
      // With a status that passes, it is the body that failed.
      if (!response?.status || accepts(config, response.status)) throw error;
      return toClientResponse(response, url, error as Error);
    }
  }

  isNetworkError(error: unknown): boolean {
    return (
      axios.isAxiosError(error) &&
      !BAD_REQUEST.test(error.code ?? '') &&
      // The first hop has arrived, whatever the error says of the connection.
      redirectOf(error.request, this.request.url) === undefined
    );
  }

  refuse({ text: data, cause, ...head }: ForeseenRefusal): AdapterResponse {
    const config = this.#config;
    const response = { ...head, data, config };
    if (accepts(config, head.status)) return toClientResponse(response, this.request.url);
    const message = `Request failed with status code ${head.status}`;
    const error = new AxiosError(message, AxiosError.ERR_BAD_REQUEST, config, undefined, response);
    return toClientResponse(response, this.request.url, Object.assign(error, { cause }));
  }
}
