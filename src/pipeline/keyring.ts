import type { Credential } from '../auth/credential';
import { isPassing, toKeyFailure } from '../auth/key-failure';
import type { Refresh, RefreshTerms } from '../auth/refresher';
import { TimeoutError, type SdkError } from '../errors';
import type { RequestContext } from '../http/request';
import type { RateLimitOptions } from '../rate-limit/options';
import { backoffMs, jitteredBackoff } from '../retry/policy';
import { startTimer } from '../support/clock';
import { Scope, sleep } from '../support/scope';
import { ignore } from '../support/values';
import { takeLease } from '../support/workers';
import type { Call } from './call';
import type { CallSettings } from './call-settings';

/** A key as one attempt read it. */
export interface ReadKey {
  readonly credential: Credential;
  readonly key: string | undefined;
  /** How many refreshes the credential had seen. */
  readonly generation: number;
}

interface LimitOptions {
  /** Called at the start, and when a delay begins or ends. */
  onChange?: () => void;
  /** With true, the limit alone does not keep the process alive. */
  background?: boolean;
}

type KeyringSettings = Pick<CallSettings, 'credentials' | 'retry' | 'timeoutMs'> & {
  readonly rateLimit: RateLimitOptions | false;
};
type KeyUser = Pick<Call, 'ownHeaders'>;

/** Whether a call leaves this credential's header or parameter to the service. */
function uses({ ownHeaders }: KeyUser, { query }: RequestContext, credential: Credential): boolean {
  const { header, queryParam } = credential;
  return queryParam ? query[queryParam] === undefined : !Object.hasOwn(ownHeaders, header);
}

/** A service's credentials, and the waits for them. */
export class Keyring implements RefreshTerms {
  /** Whether every key is sent as it was given, so that no call ever waits for one. */
  readonly isPlain: boolean;
  readonly abandonAfterMs: number;
  /** True until the gate has the name of its budget in a store, which it makes of the keys. */
  isAwaitedByGate: boolean;
  readonly #settings: KeyringSettings;
  readonly #lifetime: Scope;
  readonly #watchers = new Set<() => void>();
  #delays = 0;

  constructor(settings: KeyringSettings, lifetime: Scope) {
    const { credentials, timeoutMs, rateLimit } = settings;
    this.isPlain = credentials.every(({ plainKey }) => plainKey);
    this.abandonAfterMs = Math.max(10_000, timeoutMs * 10);
    this.isAwaitedByGate = rateLimit && rateLimit.store ? !rateLimit.key : false;
    this.#settings = settings;
    this.#lifetime = lifetime;
  }

  /** Whether a key is held up by its own request's wait at the gate, or by a backoff. */
  get isDelayed(): boolean {
    return this.#delays > 0;
  }

  get isDue(): boolean {
    return this.#settings.credentials.some(({ needsRefresh }) => needsRefresh);
  }

  /** The refreshes that are under way. */
  get running(): Refresh[] {
    return this.#settings.credentials.flatMap(({ refresher }) => refresher.running ?? []);
  }

  async identify(): Promise<(string | undefined)[]> {
    const names = await Promise.all(this.#settings.credentials.map((each) => each.identify()));
    this.isAwaitedByGate = false;
    return names;
  }

  /** The credentials that a call which begins now is fetching a key for. */
  fetchedBy(call: Call): Credential[] {
    return this.#settings.credentials.filter((credential) =>
      credential.isFetchedBy(call.options.signal, uses(call, call.request, credential)),
    );
  }

  plainKeys(call: KeyUser, request: RequestContext): ReadKey[] | undefined {
    if (!this.isPlain) return undefined;
    return this.#usedBy(call, request).map((credential) => {
      return { credential, key: credential.plainKey, generation: 0 };
    });
  }

  /**
   * Reads a call's keys, each after the refresh that is due or under way.
   *
   * @param older - Refreshes that began before the call. It may be part of one, so it waits for none.
   */
  async read(call: KeyUser, request: RequestContext, older = this.running): Promise<ReadKey[]> {
    const keys: ReadKey[] = [];
    for (const credential of this.#usedBy(call, request)) {
      const { refresher, needsRefresh } = credential;
      let { generation } = refresher;
      const refresh = needsRefresh ? credential.refresh(generation, this) : refresher.running;
      if (refresh && (needsRefresh || !older.includes(refresh))) {
        try {
          await refresh.join();
          generation = refresher.generation;
        } catch (failure) {
          // Otherwise the old key gets its chance, and its 401 shares this failure.
          if (needsRefresh) throw toKeyFailure('auth.refresh', failure);
        }
      }
      keys.push({ credential, key: await credential.readKey(), generation });
    }
    return keys;
  }

  /** Notes a wait that is no fault of the token endpoint's. */
  async delay(wait: Promise<void>): Promise<void> {
    const count = (step: number): void => {
      const { isDelayed } = this;
      this.#delays += step;
      if (isDelayed !== this.isDelayed) for (const watcher of this.#watchers) watcher();
    };
    const endLease = takeLease(() => count(-1));
    count(1);
    await wait.finally(() => {
      endLease?.();
      count(-1);
    });
  }

  /**
   * Runs `work` with a time limit on `scope`, which stops during a delay and starts over after it.
   */
  async within<T>(
    scope: Scope,
    timeoutMs: number,
    work: () => Promise<T>,
    { onChange = ignore, background = false }: LimitOptions = {},
  ): Promise<T> {
    const message = `The request timed out after ${timeoutMs} ms, before it was sent`;
    const timeOut = (): void => scope.abort(new TimeoutError(message, { neverSent: true }));
    let cancel: () => void = ignore;
    const watcher = (): void => {
      cancel();
      if (!this.isDelayed) cancel = startTimer(timeoutMs, timeOut, { background });
      onChange();
    };
    this.#watchers.add(watcher);
    try {
      const working = work();
      watcher();
      return await working;
    } finally {
      this.#watchers.delete(watcher);
      cancel();
      scope.close();
    }
  }

  limit(work: (scope: Scope) => Promise<void>): Promise<void> {
    const scope = new Scope(this.#lifetime);
    return this.within(scope, this.#settings.timeoutMs, () => work(scope), { background: true });
  }

  /** One backoff for all who wait, so that a fault costs none of them a retry. */
  async backOff(failure: unknown, failures: number): Promise<void> {
    const { retry } = this.#settings;
    if (!isPassing(failure) || failures > retry.maxRetries) throw failure;
    const { retryAfterMs = 0 } = failure as SdkError;
    if (retryAfterMs > retry.maxRetryAfterMs) throw failure;
    const delayMs = retryAfterMs || jitteredBackoff(retry, backoffMs(retry, failures), true);
    await this.delay(sleep(delayMs, this.#lifetime));
  }

  #usedBy(call: KeyUser, request: RequestContext): Credential[] {
    return this.#settings.credentials.filter((credential) => uses(call, request, credential));
  }
}
