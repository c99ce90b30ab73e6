import * as is from '../../../checks/checks';
import type { TokenStore } from '../token-store';
import { checkClient, scriptRunner, type RunScript } from './client';
import type { RedisStoreOptions } from './redis-store';

// No text is ever empty, so '' stands for a missing one.
const READ = `return redis.call('GET', KEYS[1]) or ''`;
const REPLACE = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
return 1`;

const checkOptions = /* @__PURE__ */ is.shape<RedisStoreOptions>({
  client: is.checkedElsewhere,
  prefix: is.string,
});

/**
 * OAuth tokens for a fleet, in one Redis key for each grant. The keys do not expire, and Redis must
 * be set up to keep them through a restart.
 *
 * @example
 * ```ts
 * createOAuthPlugin({ ...client, refreshToken, store: new RedisTokenStore({ client: redis }) });
 * ```
 */
export class RedisTokenStore implements TokenStore {
  readonly #read: RunScript;
  readonly #replace: RunScript;
  readonly #prefix: string;

  constructor(options: RedisStoreOptions) {
    checkOptions(options, '');
    checkClient(options.client, 'client');
    const { client, prefix = 'paceline:' } = options;
    this.#read = scriptRunner(client, READ);
    this.#replace = scriptRunner(client, REPLACE);
    this.#prefix = prefix;
  }

  /** Called by the plugins that share the store. */
  async read(key: string): Promise<string | undefined> {
    return (await this.#read([this.#prefix + key], [])) || undefined;
  }

  /** Called by the plugins that share the store. */
  async replace(key: string, expected: string | undefined, next: string): Promise<boolean> {
    return (await this.#replace([this.#prefix + key], [expected ?? '', next])) === '1';
  }
}
