import { InvalidResponseError } from '../../errors';
import * as is from '../../checks/checks';
import type { RequestContext } from '../../http/request';
import { joinableWork } from '../../support/workers';
import type { AttemptChain, CallChain, ResponseContext } from '../plugin';
import { fromEntry } from './entry';
import { Flight, type Landing, type Leader } from './flight';
import { keysFor, tagsOf } from './keys';
import type { CacheSettings } from './options';
import type { Storage } from './storage';

/** Whether the request has its answer, or says for itself what a cache may do with it. */
function managesItself({ headers, syntheticResponse }: RequestContext): boolean {
  return (
    syntheticResponse !== undefined ||
    /\bno-(store|cache)\b/i.test(headers['cache-control'] ?? '') ||
    Object.keys(headers).some((name) => name.startsWith('if-'))
  );
}

/** Sorts calls into flights, and gives each its own copy of the answer. */
export class Cache {
  readonly #settings: CacheSettings;
  readonly #storage: Storage;
  /** Never more than the calls that are open. */
  readonly #flights = joinableWork<Flight>();
  readonly #flightBySignal = new WeakMap<AbortSignal, Flight>();
  /** The key that answered a call, by its `meta`. */
  readonly #answeredBy = new WeakMap<object, string>();

  constructor(settings: CacheSettings, storage: Storage) {
    this.#settings = settings;
    this.#storage = storage;
  }

  async call(context: RequestContext, chain: CallChain): Promise<ResponseContext> {
    const { cache, method, responseType } = context;
    if (cache === false || responseType === 'stream' || !this.#settings.methods.includes(method)) {
      return chain.next(context);
    }
    const cacheKey = context.cacheKey ?? this.#generateKey(context);
    const named = { ...context, cacheKey };
    const keyOf = keysFor(named, this.#settings, cacheKey !== context.cacheKey);
    const tags = await tagsOf(named);
    // A call that one flight could not answer leads the next, so it waits for at most one other.
    for (let mayJoin = true; ; mayJoin = false) {
      const request = await chain.preview(context);
      const key = await keyOf(request);
      if (key === undefined || managesItself(request)) return chain.next(context);
      const [landing, led] = await this.#board({ context, chain, key, keyOf }, tags, mayJoin);
      const { entry, failure } = landing;
      const isOurs = led || landing.key === key;
      if (failure && isOurs && (led || failure.shared)) throw failure.error;
      const result = (led && landing.result) || (isOurs && entry && fromEntry(entry, request));
      if (!result) continue;
      for (const meta of [context.meta, result.request.meta]) {
        if (landing.key) this.#answeredBy.set(meta, landing.key);
      }
      return result;
    }
  }

  attempt(request: RequestContext, chain: AttemptChain): Promise<ResponseContext> {
    const flight = request.signal && this.#flightBySignal.get(request.signal);
    return flight ? flight.attempt(request, chain) : chain.next(request);
  }

  /** `parse` and `schema` run outside the cache, so a body that they refuse is taken out again. */
  async failed(error: unknown, { meta }: RequestContext): Promise<void> {
    const key = this.#answeredBy.get(meta);
    if (key && error instanceof InvalidResponseError) await this.#storage.remove(key);
  }

  #generateKey(context: RequestContext): string | undefined {
    const key = this.#settings.generateKey(context);
    if (key !== undefined) is.text(key, 'The result of generateKey');
    return key;
  }

  async #board(
    call: Leader,
    tags: readonly string[],
    mayJoin: boolean,
  ): Promise<[landing: Landing, led: boolean]> {
    // A call keeps its own time limit.
    const id = `${call.key}:${call.context.timeoutMs}`;
    const open = this.#flights?.get(id);
    const flight =
      mayJoin && open?.admit(tags)
        ? open
        : new Flight(this.#storage, this.#settings.ttlMs, call, tags);
    this.#flights?.set(id, flight);
    this.#flightBySignal.set(flight.signal, flight);
    try {
      return [await flight.wait(call.context.signal), flight !== open];
    } finally {
      if (flight.isEmpty && this.#flights?.get(id) === flight) this.#flights.delete(id);
    }
  }
}
