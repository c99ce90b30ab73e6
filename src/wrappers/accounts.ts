import { fingerprint, ownKeyOf } from '../auth/identity';
import { DisposedError } from '../errors';
import type { Monitor } from '../events/monitor';
import type { Logger } from '../support/logger';
import { Gate } from '../rate-limit/gate/gate';
import type { PacedRequest, RateLimitOptions } from '../rate-limit/options';
import { restoreState, warnOfUnknownBuckets } from '../rate-limit/state/restore';
import { saveState } from '../rate-limit/state/save';
import { RetryBudget } from '../retry/budget';
import { Lifetime, type DisposeOptions } from '../retry/lifetime';
import type { Pacing } from '../retry/retry-loop';
import { shortHash } from '../support/hash';
import { AwaitedRetries } from './awaited-retries';
import { ModelCounters } from './model-counters';
import { OpenBodies } from './open-bodies';
import { PACING_STATE_VERSION, parseAccounts, type PacingState } from './state';

/** Past this, the one that was used longest ago and has no call open is forgotten. */
export const MAX_ACCOUNTS = 1000;

/** Narrow on purpose: a value that differs from call to call would give each a budget of its own. */
const KEY_NAME = /(^|[-_])(api[-_]?key|(access|api|auth|private)[-_]?token|subscription-key)$/i;

/** One credential at one origin. It is paced as a service of its own would be. */
export interface Account extends Pacing {
  /** Kept only until a store has been given its fingerprint. */
  unhashed?: { origin: string; key: string | undefined } | undefined;
  readonly models: ModelCounters;
  readonly awaitedRetries: AwaitedRetries;
  hasStoreKey: boolean;
}

export interface AccountSettings {
  readonly rateLimit: RateLimitOptions | false;
  readonly retryBudget: number;
  readonly logger: Logger;
}

function keyOf({ headers, query }: PacedRequest): string | undefined {
  const usual = ownKeyOf(headers, query);
  if (usual) return usual;
  const [, value] =
    [...Object.entries(headers), ...Object.entries(query)].find(([name]) => KEY_NAME.test(name)) ??
    [];
  return typeof value === 'string' ? ownKeyOf({ authorization: value }, {}) : undefined;
}

/** The same as a service's with this key, so that the two share a budget. */
async function storeKeyOf(account: Account): Promise<string> {
  const { origin, key } = account.unhashed!;
  const hash = await fingerprint(JSON.stringify(key ? [key.replace(/^\w+ +/, '')] : []));
  Object.assign(account, { unhashed: undefined, hasStoreKey: true });
  return `${origin}#${hash}`;
}

/** A gate for each origin and credential, so that what one server teaches never paces another. */
export class Accounts {
  readonly lifetime = new Lifetime();
  readonly bodies = new OpenBodies();
  readonly #byName = new Map<string, Account>();
  readonly #settings: AccountSettings;
  readonly #monitor: Monitor;

  constructor(settings: AccountSettings, monitor: Monitor) {
    this.#settings = settings;
    this.#monitor = monitor;
  }

  get waiting(): number {
    return this.gates().reduce((sum, [, gate]) => sum + gate.waiting, 0);
  }

  of(origin: string, request: PacedRequest): Account {
    const key = keyOf(request);
    const account = this.#named(key ? `${origin}#${shortHash(key)}` : origin);
    const { store, key: chosenKey } = this.#settings.rateLimit || {};
    if (store && !chosenKey && !account.hasStoreKey) account.unhashed = { origin, key };
    return account;
  }

  save(): PacingState {
    const saved = this.gates().map(([name, gate]) => [name, saveState(gate)] as const);
    return { version: PACING_STATE_VERSION, accounts: Object.fromEntries(saved) };
  }

  restore(input: unknown): void {
    const unknown = parseAccounts(input).flatMap(([name, state]) =>
      restoreState(this.#named(name).gate, state),
    );
    warnOfUnknownBuckets(unknown, this.#settings.logger);
  }

  gates(): [account: string, gate: Gate][] {
    return Array.from(this.#byName, ([name, { gate }]) => [name, gate]);
  }

  dispose(options: DisposeOptions | undefined): Promise<void> {
    const { lifetime, bodies } = this;
    const close = (): Promise<unknown> =>
      Promise.all(this.gates().map(([, gate]) => gate.close(lifetime.reason as Error)));
    return lifetime.end(options, close, () => bodies.isAnyBeingRead);
  }

  #named(name: string): Account {
    const account = this.#byName.get(name) ?? this.#open();
    this.#byName.delete(name);
    this.#byName.set(name, account);
    return account;
  }

  #open(): Account {
    for (const [name, { gate, retryBudget }] of this.#byName) {
      if (this.#byName.size < MAX_ACCOUNTS) break;
      if (!retryBudget.isIdle) continue;
      this.#byName.delete(name);
      void gate.close(new DisposedError());
    }
    const { rateLimit, retryBudget, logger } = this.#settings;
    const gate = new Gate(
      rateLimit,
      () => storeKeyOf(account),
      this.#monitor.emitGateEvent,
      logger,
    );
    const account: Account = {
      gate,
      models: new ModelCounters(gate.routes),
      awaitedRetries: new AwaitedRetries(gate.outage),
      retryBudget: new RetryBudget(retryBudget),
      monitor: this.#monitor,
      lifetime: this.lifetime,
      hasStoreKey: false,
    };
    return account;
  }
}
