import { startTimer } from '../../support/clock';
import type { Client, ForeseenRefusal } from '../client';
import type { FetchRequest } from './request';
import { toClientResponse, type FetchedResponse } from './response';

export type Fetch = (input: string | Request, init?: RequestInit) => Promise<Response>;

/** Sends one request with a `fetch`. */
export class FetchClient implements Client<FetchedResponse> {
  readonly request: FetchRequest;
  readonly #fetch: Fetch;

  constructor(fetch: Fetch, request: FetchRequest) {
    this.request = request;
    this.#fetch = fetch;
  }

  async send(added?: Record<string, string>): Promise<FetchedResponse> {
    const { input, headers, timeoutMs = Infinity, signal } = this.request;
    const init = { ...this.request.init };
    if (added) init.headers = new Headers({ ...headers, ...added });
    let cancelTimer: (() => void) | undefined;
    if (timeoutMs < Infinity) {
      const timer = new AbortController();
      const message = `The request timed out after ${timeoutMs} ms`;
      cancelTimer = startTimer(timeoutMs, () =>
        timer.abort(new DOMException(message, 'TimeoutError')),
      );
      // The caller's signal must still end the body, long after this returns.
      init.signal = signal ? AbortSignal.any([signal, timer.signal]) : timer.signal;
    }
    // Called as a method, a browser's `fetch` throws.
    const fetch = this.#fetch;
    try {
      return toClientResponse(await fetch(input, init));
    } finally {
      cancelTimer?.();
    }
  }

  /** `fetch` rejects in the same way for bad arguments as for a lost connection. */
  isNetworkError(): boolean {
    const { url, method, init } = this.request;
    try {
      const body = init.body === undefined || init.body === null ? null : '';
      new Request(url, { ...init, method, body, signal: null });
      return true;
    } catch {
      return false;
    }
  }

  refuse({ text, status, statusText, headers }: ForeseenRefusal): FetchedResponse {
    return toClientResponse(new Response(text, { status, statusText, headers }));
  }

  markFinal(received: FetchedResponse): FetchedResponse {
    return { ...received, isFinal: true };
  }
}
