import * as is from '../../../checks/checks';
import { BoundedMap } from '../../../support/bounded-map';
import { now } from '../../../support/clock';
import type { Exchange, RateLimitStore, Verdict } from '../../ledger/protocol';
import { checkClient, scriptRunner, type RedisClient } from './client';
import { APPEND, COMPACT } from './scripts';
import { SharedLog, type Scripts } from './shared-log';

/** The budgets that a process keeps a copy of. One that was dropped is read from Redis again. */
const MAX_LOGS = 10_000;
const IDLE_MS = 300_000;
/** Trips that may be under way for one key. Each has a copy, which is kept to be used again. */
const MAX_TRIPS = 4;

/** Options of {@link RedisStore}. */
export interface RedisStoreOptions {
  /** Your ioredis or node-redis client, plain or cluster. You connect it and you close it. */
  client: RedisClient;
  /** Starts every Redis key. Default `'paceline:'`. */
  prefix?: string | undefined;
}

const checkOptions = is.shape<RedisStoreOptions>({
  client: is.checkedElsewhere,
  // Braces would take the place of the hash tag.
  prefix: is.rule(
    'a string with no { or }',
    (text) => typeof text === 'string' && !/[{}]/.test(text),
  ),
});

/**
 * One budget for a fleet. Redis puts the exchanges in order and on one clock, and each process
 * replays them to reach the same verdicts.
 *
 * @example
 * ```ts
 * new MyService({ apiKey, rateLimit: { store: new RedisStore({ client }) } });
 * ```
 */
export class RedisStore implements RateLimitStore {
  readonly #scripts: Scripts;
  readonly #prefix: string;
  /** In order of last use. */
  readonly #logs = new BoundedMap<string, { logs: SharedLog[]; usedAt: number }>(MAX_LOGS);

  constructor(options: RedisStoreOptions) {
    checkOptions(options, '');
    checkClient(options.client, 'client');
    const { client, prefix = 'paceline:' } = options;
    this.#scripts = {
      append: scriptRunner(client, APPEND),
      compact: scriptRunner(client, COMPACT),
    };
    this.#prefix = prefix;
  }

  /** Called by the services that share the store. */
  async exchange(key: string, exchange: Exchange): Promise<Verdict[]> {
    const log = this.#logOf(key);
    if (exchange.claims.length + exchange.settlements.length > 0) return log.exchange(exchange);
    await log.check();
    return [];
  }

  #logOf(key: string): SharedLog {
    const time = now();
    for (const [idleKey, { usedAt }] of this.#logs) {
      if (time - usedAt < IDLE_MS) break;
      this.#logs.delete(idleKey);
    }
    const logs = this.#logs.get(key)?.logs ?? [];
    let log = logs.find(({ isOverdue }) => !isOverdue);
    if (!log) logs.push((log = new SharedLog(this.#scripts, this.#prefix, key)));
    if (logs.length > MAX_TRIPS) logs.shift();
    this.#logs.set(key, { logs, usedAt: time });
    return log;
  }
}
