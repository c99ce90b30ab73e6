import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import {
  AxiosError,
  AxiosHeaders,
  CanceledError,
  type AxiosAdapter,
  type AxiosResponse,
  type InternalAxiosRequestConfig as Config,
} from 'axios';
import { startTimer } from '../../support/clock';
import { toWireRequest } from './adapter-request';
import { Visit } from './visit';
import type { Delivery } from './faults';
import { ApiModel } from './model';
import type { TestApi, TestApiOptions } from './options';

/** A test API that is reached through an axios adapter, with no socket. */
export interface InMemoryTestApi extends TestApi {
  /** Pass it as `axios: { adapter }`. It answers for any origin and follows no redirect. */
  readonly adapter: AxiosAdapter;
}

/** The `.test` domain never resolves, so a client that lacks the adapter reaches nobody. */
const NOMINAL_URL = 'https://api.paceline.test';

/**
 * Creates a test API that runs on timers and promises alone, for fake timers and virtual time.
 *
 * @example
 * const api = createTestApi({ rateLimit: { limit: 60, windowMs: 60_000 } });
 * await axios.get(`${api.url}/anything`, { adapter: api.adapter });
 */
export function createTestApi(options: TestApiOptions = {}): InMemoryTestApi {
  const model = new ApiModel(options);
  const adapter: AxiosAdapter = (config) =>
    new Promise((resolve, reject) => new AdapterCall(config, resolve, reject).send(model));
  return Object.assign(model.controls(NOMINAL_URL), { adapter });
}

/** One call of the adapter. It succeeds and fails in the ways that axios's Node adapter does. */
class AdapterCall {
  readonly #visit = new Visit();
  readonly #config: Config;
  readonly #resolve: (response: AxiosResponse) => void;
  readonly #reject: (error: Error) => void;
  #stream?: Readable;

  constructor(
    config: Config,
    resolve: (response: AxiosResponse) => void,
    reject: (error: Error) => void,
  ) {
    this.#config = config;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  send(model: ApiModel): void {
    const config = this.#config;
    const { signal, timeout } = config;
    const cancel = (): void => this.#fail(new CanceledError(undefined, config));
    if (signal?.aborted) return cancel();
    signal?.addEventListener?.('abort', cancel);
    this.#visit.onEnd(() => void signal?.removeEventListener?.('abort', cancel));

    if (timeout) {
      const code = config.transitional?.clarifyTimeoutError ? 'ETIMEDOUT' : 'ECONNABORTED';
      const message = `timeout of ${timeout}ms exceeded`;
      this.#visit.onEnd(
        startTimer(timeout, () => this.#fail(new AxiosError(message, code, config))),
      );
    }

    toWireRequest(config, NOMINAL_URL)
      .then((wire) => model.handle(wire, this.#visit))
      .then((delivery) => this.#receive(delivery))
      .catch((error: Error) => this.#fail(AxiosError.from(error, undefined, config)));
  }

  #receive({ ending, reply }: Delivery): void {
    const config = this.#config;
    if (this.#visit.isOver || ending === 'hang') return;
    if (ending === 'down')
      return this.#fail(new AxiosError('connect ECONNREFUSED', 'ECONNREFUSED', config));
    if (!reply) return this.#fail(new AxiosError('read ECONNRESET', 'ECONNRESET', config));

    const bytes = config.method === 'head' ? Buffer.alloc(0) : reply.bytes;
    const response: AxiosResponse = {
      status: reply.status,
      statusText: STATUS_CODES[reply.status] ?? '',
      headers: new AxiosHeaders(reply.headers),
      config,
      data: undefined,
    };
    const { responseType, maxContentLength = -1 } = config;

    if (responseType === 'stream') {
      response.data = this.#openStream(bytes, ending);
      this.#settle(response);
    } else if (maxContentLength > -1 && bytes.length > maxContentLength) {
      const message = `maxContentLength size of ${maxContentLength} exceeded`;
      this.#fail(new AxiosError(message, 'ERR_BAD_RESPONSE', config));
    } else if (ending === 'cut') {
      const message = 'stream has been aborted';
      this.#fail(new AxiosError(message, 'ERR_BAD_RESPONSE', config, undefined, response));
    } else if (ending === 'complete') {
      response.data = responseType === 'arraybuffer' ? bytes : new TextDecoder().decode(bytes);
      this.#settle(response);
    }
    if (ending !== 'stall') this.#visit.end();
  }

  #openStream(bytes: Buffer, ending: Delivery['ending']): Readable {
    const stream = new Readable({
      read: () => {
        if (ending === 'complete') stream.push(null);
        if (ending === 'cut') stream.destroy(new AxiosError('aborted', 'ECONNRESET'));
      },
      destroy: (error, done) => {
        this.#visit.end();
        // As on an HTTP response, an error that nobody listens for is not thrown.
        done(stream.listenerCount('error') > 0 ? error : null);
      },
    });
    stream.push(bytes);
    return (this.#stream = stream);
  }

  #settle(response: AxiosResponse): void {
    const { status, config } = response;
    if (!config.validateStatus || config.validateStatus(status)) return this.#resolve(response);
    const code = status >= 400 && status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE';
    const message = `Request failed with status code ${status}`;
    this.#reject(new AxiosError(message, code, config, undefined, response));
  }

  #fail(error: Error): void {
    this.#visit.end();
    this.#stream?.destroy(error);
    this.#reject(error);
  }
}
