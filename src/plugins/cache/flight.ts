import { ApiError, InvalidResponseError, TransportError } from '../../errors';
import { wallNow } from '../../support/clock';
import type { HttpResponse } from '../../response/response';
import type { RequestContext } from '../../http/request';
import { Scope } from '../../support/scope';
import type { AttemptChain, CallChain, ResponseContext } from '../plugin';
import { mayStore, renewed, toEntry } from './entry';
import type { KeyOf } from './keys';
import type { Storage } from './storage';
import type { CacheEntry } from './store';

/** The call that starts a flight, and lends it its way to the server. */
export interface Leader {
  context: RequestContext;
  chain: CallChain;
  key: string;
  keyOf: KeyOf;
}

/** How a flight ended. It has a `result`, a `failure`, or just an `entry`. */
export interface Landing {
  /** The key of the request that was really sent. The outcome is for calls of this key alone. */
  key?: string;
  /** What the leader's own request gave. */
  result?: ResponseContext;
  /** The answer in a form that can be copied for others. */
  entry?: CacheEntry;
  /** `shared` if another call would have met it too. */
  failure?: { error: unknown; shared: boolean };
  /** Whether the store should hold `entry`. */
  storable?: boolean;
}

/** One lookup, and if need be one request, for all the equal calls that wait for it. */
export class Flight {
  readonly #storage: Storage;
  readonly #ttlMs: number;
  readonly #leader: Leader;
  readonly #version: number;
  readonly #tags: Set<string>;
  readonly #scope = new Scope();
  readonly #landing: Promise<Landing>;
  #waiters = 0;
  #landed = false;
  #stored: CacheEntry | undefined;
  #sentKey: string | undefined;
  #notModified: HttpResponse | undefined;

  constructor(storage: Storage, ttlMs: number, leader: Leader, tags: readonly string[]) {
    this.#storage = storage;
    this.#ttlMs = ttlMs;
    this.#leader = leader;
    this.#version = storage.invalidations.version;
    this.#tags = new Set(tags);
    this.#landing = this.#fly();
  }

  /** What its attempts follow in place of the leader's signal. */
  get signal(): AbortSignal {
    return this.#scope.signal;
  }

  /** Whether no call waits for it any more. */
  get isEmpty(): boolean {
    return this.#waiters === 0;
  }

  /** Takes on another call's tags, unless its answer may be older than that call should get. */
  admit(tags: readonly string[]): boolean {
    if (this.#landed || this.#scope.aborted) return false;
    if (this.#storage.invalidations.touched([...this.#tags, ...tags], this.#version)) return false;
    for (const tag of tags) this.#tags.add(tag);
    return true;
  }

  /** The request is aborted when the last call stops waiting. */
  async wait(signal: AbortSignal | undefined): Promise<Landing> {
    const waiting = new Scope(signal);
    this.#waiters++;
    try {
      return await waiting.race(this.#landing);
    } finally {
      waiting.close();
      if (--this.#waiters === 0 && waiting.aborted) this.#scope.abort(waiting.reason);
    }
  }

  /** The credential can change before any attempt, and an ETag is good for one credential only. */
  async attempt(request: RequestContext, { next }: AttemptChain): Promise<ResponseContext> {
    this.#sentKey = await this.#leader.keyOf(request);
    const etag = this.#sentKey === this.#leader.key ? this.#stored?.headers.etag : undefined;
    if (!etag) return next(request);
    const result = await next({
      ...request,
      headers: { ...request.headers, 'if-none-match': etag },
    });
    if (result.response.status === 304) this.#notModified = result.response;
    return result;
  }

  async #fly(): Promise<Landing> {
    const { key } = this.#leader;
    const stored = (this.#stored = await this.#storage.read(key, this.#version));
    const isFresh = stored !== undefined && stored.freshUntilMs > wallNow();
    for (const tag of stored?.tags ?? []) this.#tags.add(tag);
    const landing = isFresh ? { key, entry: stored, storable: true } : await this.#ask();
    const { entry, storable, failure } = landing;
    // A call that joins during a write may bring another tag.
    for (let saved = isFresh ? stored.tags.length : 0; storable && saved < this.#tags.size;) {
      saved = this.#tags.size;
      await this.#storage.write(landing.key!, { ...entry!, tags: [...this.#tags] }, this.#version);
    }
    this.#landed = true;
    if (stored && !storable && !failure) await this.#storage.remove(key);
    return landing;
  }

  async #ask(): Promise<Landing> {
    const { context, chain, keyOf } = this.#leader;
    let result: ResponseContext;
    try {
      result = await chain.next({ ...context, signal: this.signal });
    } catch (error) {
      if (this.#notModified) return this.#revalidated(this.#notModified);
      const shared = [ApiError, TransportError, InvalidResponseError].some(
        (kind) => error instanceof kind,
      );
      return { key: this.#sentKey, failure: { error, shared } };
    }
    if (this.#notModified) return this.#revalidated(this.#notModified);
    const entry = toEntry(result, this.#freshUntilMs());
    const key = await keyOf(result.request);
    const storable = key !== undefined && entry && mayStore(entry, result.request, chain);
    return { key, result, entry, storable };
  }

  /** The caller never asked for the 304, so whatever the service made of it does not count. */
  #revalidated(response: HttpResponse): Landing {
    const { key, context, chain } = this.#leader;
    const entry = renewed(this.#stored!, response, this.#freshUntilMs());
    return { key, entry, storable: mayStore(entry, context, chain) };
  }

  /** Finite, so that an entry survives JSON. */
  #freshUntilMs(): number {
    return Math.min(wallNow() + this.#ttlMs, Number.MAX_SAFE_INTEGER);
  }
}
