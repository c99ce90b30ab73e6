import type { AxiosAdapter, AxiosInstance, AxiosResponse, InternalAxiosRequestConfig } from 'axios';
import { startTimer } from '../../support/clock';
import { ignore } from '../../support/values';

export type RequestConfig = InternalAxiosRequestConfig<unknown>;

/** An interceptor, as axios reads it from its list. */
interface Interceptor {
  fulfilled(config: RequestConfig): RequestConfig;
  synchronous: boolean;
  runWhen(config: RequestConfig): boolean;
}

/** axios runs the first request interceptor of its list last, unless it is told otherwise. */
function runsInListOrder({ transitional }: RequestConfig): boolean {
  return transitional?.legacyInterceptorReqResOrdering === false;
}

/**
 * Runs `fulfilled` after every request interceptor of the user's, whenever that was added, so that
 * it sees the adapter that will be used. `use()` cannot: it gives a place among the others.
 */
export function interceptLast(instance: AxiosInstance, fulfilled: Interceptor['fulfilled']): void {
  const list = instance.interceptors.request as unknown as {
    forEach(visit: (interceptor: Interceptor) => void): void;
  };
  const visitOthers = list.forEach.bind(list);
  const atEnd: Interceptor = { fulfilled, synchronous: true, runWhen: runsInListOrder };
  const atStart: Interceptor = { ...atEnd, runWhen: (config) => !runsInListOrder(config) };
  list.forEach = (visit) => {
    visit(atStart);
    visitOthers(visit);
    visit(atEnd);
  };
}

/**
 * Tells the adapter with which a cache answers a hit from one that sends. A cache's does not take
 * the request, and answers before any I/O could. One that is once seen to wait is paced from then on.
 */
export class CacheHits {
  /** By the adapter's source text, since a cache makes a new function for each hit. */
  readonly #isInstant = new Map<string, Promise<boolean>>();

  /** Gives the answer of a cache's adapter, and leaves any other to `sendPaced`. */
  async answer(
    adapter: AxiosAdapter,
    config: RequestConfig,
    sendPaced: () => Promise<AxiosResponse>,
  ): Promise<AxiosResponse> {
    const source = String(adapter);
    const known = this.#isInstant.get(source);
    if (known && !(await known)) return sendPaced();
    const answer = Promise.resolve(adapter(config));
    const isInstant = new Promise<boolean>((resolve) => {
      const cancel = startTimer(0, () => {
        this.#isInstant.set(source, isInstant);
        resolve(false);
      });
      void answer.catch(ignore).then(() => {
        cancel();
        resolve(true);
      });
    });
    if (!known) this.#isInstant.set(source, isInstant);
    return answer;
  }
}

/** Whether this is a function that is written to take no argument. */
export function ignoresRequest(adapter: unknown): adapter is AxiosAdapter {
  return (
    typeof adapter === 'function' && adapter.length === 0 && /^[^(]*\(\s*\)/.test(String(adapter))
  );
}
