import * as is from '../../../checks/checks';
import type { Exchange, RateLimitStore, Verdict } from '../../ledger/protocol';
import { checkClient, scriptRunner, type RedisClient, type RunScript } from './client';
import { SCRIPT } from './lua/script';
import { toScriptCall } from './script-call';

/** Options of {@link RedisStore}. */
export interface RedisStoreOptions {
  /** Your ioredis or node-redis client, plain or cluster. You connect it and you close it. */
  client: RedisClient;
  /** Starts every Redis key. Default `'paceline:'`. */
  prefix?: string;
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
 * One budget for a fleet. Each exchange is one Lua script, run on Redis's clock.
 *
 * @example
 * ```ts
 * new MyService({ apiKey, rateLimit: { store: new RedisStore({ client }) } });
 * ```
 */
export class RedisStore implements RateLimitStore {
  readonly #run: RunScript;
  readonly #prefix: string;

  constructor(options: RedisStoreOptions) {
    checkOptions(options, '');
    checkClient(options.client, 'client');
    this.#run = scriptRunner(options.client, SCRIPT);
    this.#prefix = options.prefix ?? 'paceline:';
  }

  /** Called by the services that share the store. */
  async exchange(key: string, exchange: Exchange): Promise<Verdict[]> {
    const { keys, argument } = toScriptCall(this.#prefix, key, exchange);
    return JSON.parse(await this.#run(keys, argument)) as Verdict[];
  }
}
