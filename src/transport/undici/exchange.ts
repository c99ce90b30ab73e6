import {
  AxiosError,
  AxiosHeaders,
  CanceledError,
  type AxiosResponse,
  type InternalAxiosRequestConfig,
} from 'axios';
import type { Dispatcher } from 'undici';
import { startTimer } from '../../support/clock';
import { BodyDecoder } from '../body-decoder';
import { decodersFor } from '../decoders';
import { sizeCheck, type SizeCheck } from '../network-error';

type Controller = Dispatcher.DispatchController;
type Headers = Record<string, string | string[] | undefined>;

/** One request, from undici's callbacks to axios's response or error. */
export class UndiciHandler implements Dispatcher.DispatchHandler {
  readonly #config: InternalAxiosRequestConfig;
  readonly #resolve: (response: AxiosResponse) => void;
  readonly #reject: (error: unknown) => void;
  readonly #checkSize: SizeCheck;
  readonly #chunks: Buffer[] = [];
  /** Set once a connection has taken the request. */
  #controller: Controller | undefined;
  #response: AxiosResponse | undefined;
  /** Only for a body that is compressed or wanted as a stream. */
  #decoder: BodyDecoder | undefined;
  #failure: Error | undefined;
  #cancelTimer: (() => void) | undefined;
  #received = false;
  #wireBytes = 0;
  #totalWireBytes: number | undefined;

  constructor(
    config: InternalAxiosRequestConfig,
    resolve: (response: AxiosResponse) => void,
    reject: (error: unknown) => void,
  ) {
    this.#config = config;
    this.#resolve = resolve;
    this.#reject = reject;
    const { maxContentLength = -1 } = config;
    this.#checkSize = sizeCheck(maxContentLength < 0 ? Infinity : maxContentLength, (limit) =>
      this.#error(`maxContentLength size of ${limit} exceeded`, AxiosError.ERR_BAD_RESPONSE),
    );
  }

  start(dispatcher: Pick<Dispatcher, 'dispatch'>, request: Dispatcher.DispatchOptions): void {
    const { signal, timeout } = this.#config;
    if (signal?.aborted) return this.#cancel();
    signal?.addEventListener?.('abort', this.#cancel);
    if (timeout) {
      this.#cancelTimer = startTimer(timeout, () =>
        this.#fail(this.#error(`timeout of ${timeout}ms exceeded`, AxiosError.ECONNABORTED)),
      );
    }
    try {
      dispatcher.dispatch(request, this);
    } catch (error) {
      this.#failWith(error as Error);
    }
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    // It was given up while it waited for a connection, and must not go out now.
    if (this.#failure) controller.abort(this.#failure);
  }

  onResponseStart(controller: Controller, status: number, raw: Headers, statusText = ''): void {
    if (status < 200) return;
    const config = this.#config;
    // undici's names are unique already. The constructor would compare each with all the others.
    const headers = Object.assign(new AxiosHeaders(), raw);
    this.#response = { status, statusText, headers, config, data: undefined };
    this.#totalWireBytes = Number(raw['content-length']) || undefined;
    const decoders = config.decompress === false ? [] : decodersFor(raw['content-encoding']);
    if (decoders.length > 0) delete headers['content-encoding'];
    else if (config.responseType !== 'stream') return;

    this.#decoder = new BodyDecoder(decoders, this.#checkSize, controller);
    const { stream } = this.#decoder;
    stream.on('error', (error) => this.#failWith(error));
    stream.on('close', () => (this.#received ? this.#release() : this.#cancel()));
    if (config.responseType === 'stream') return this.#settle(stream);
    stream.on('data', (chunk: Buffer) => this.#chunks.push(chunk));
    stream.on('end', () => this.#settleWithChunks());
  }

  onResponseData(_controller: Controller, chunk: Buffer): void {
    const total = this.#totalWireBytes;
    const bytes = chunk.length;
    const loaded = (this.#wireBytes += bytes);
    const lengthComputable = total !== undefined;
    this.#config.onDownloadProgress?.({ loaded, total, bytes, lengthComputable, download: true });
    if (this.#decoder) return this.#decoder.write(chunk);
    const refusal = this.#checkSize(chunk);
    if (refusal) this.#fail(refusal);
    else this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    this.#received = true;
    if (this.#decoder) this.#decoder.end();
    else this.#settleWithChunks();
  }

  onResponseError(_controller: Controller | undefined, error: Error): void {
    this.#failWith(error);
  }

  #settleWithChunks(): void {
    this.#release();
    const bytes = this.#chunks.length === 1 ? this.#chunks[0]! : Buffer.concat(this.#chunks);
    const wantsBytes = this.#config.responseType === 'arraybuffer';
    this.#settle(wantsBytes ? bytes : new TextDecoder().decode(bytes));
  }

  #settle(data: unknown): void {
    this.#cancelTimer?.();
    const response = this.#response!;
    const { status } = response;
    response.data = data;
    if (this.#config.validateStatus?.(status) ?? true) return this.#resolve(response);
    const code = status >= 400 && status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE';
    this.#reject(this.#error(`Request failed with status code ${status}`, code));
  }

  #error(message: string, code: string | undefined): AxiosError {
    return new AxiosError(message, code, this.#config, undefined, this.#response);
  }

  readonly #cancel = (): void => this.#fail(new CanceledError(undefined, this.#config));

  #failWith(cause: Error & { code?: string }): void {
    if (this.#failure) return;
    if (cause instanceof AxiosError) return this.#fail(cause);
    const error = this.#error(cause.message, cause.code);
    this.#fail(Object.assign(error, { cause, neverSent: !this.#controller }));
  }

  #fail(error: Error): void {
    if (this.#failure) return;
    this.#failure = error;
    this.#release();
    this.#reject(error);
    this.#decoder?.stream.destroy(error);
    if (!this.#received) this.#controller?.abort(error);
  }

  #release(): void {
    this.#cancelTimer?.();
    this.#config.signal?.removeEventListener?.('abort', this.#cancel);
  }
}
