import { createHash } from 'node:crypto';
import { messageOf } from '../../../errors/local-errors';
import * as is from '../../../checks/checks';
import { isRecord } from '../../../support/values';

/** What the store needs of an ioredis `Redis` or `Cluster`. */
export interface IoRedisClient {
  /** Runs a script that the server has seen. */
  evalsha(sha1: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
  /** Runs a script. */
  eval(script: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
}

/** What the store needs of node-redis's `createClient()` or `createCluster()`. */
export interface NodeRedisClient {
  /** Runs a script that the server has seen. */
  evalSha(sha1: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  /** Runs a script. */
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

/** A client of either library. */
export type RedisClient = IoRedisClient | NodeRedisClient;

export type RunScript = (keys: string[], argument: string) => Promise<string>;

export const checkClient = is.rule(
  'an ioredis or node-redis client',
  (client) =>
    isRecord(client) &&
    typeof client.eval === 'function' &&
    typeof (client.evalSha ?? client.evalsha) === 'function',
);

/** Runs `script` by its hash, and by its text when the server does not have it. */
export function scriptRunner(client: RedisClient, script: string): RunScript {
  const sha1 = createHash('sha1').update(script).digest('hex');

  async function send(byHash: boolean, keys: string[], argument: string): Promise<unknown> {
    if ('evalSha' in client) {
      const options = { keys, arguments: [argument] };
      return byHash ? client.evalSha(sha1, options) : client.eval(script, options);
    }
    const rest = [keys.length, ...keys, argument] as const;
    return byHash ? client.evalsha(sha1, ...rest) : client.eval(script, ...rest);
  }

  return (keys, argument) =>
    send(true, keys, argument)
      .catch((error: unknown) => {
        if (messageOf(error).includes('NOSCRIPT')) return send(false, keys, argument);
        throw error;
      })
      .then(String, (error: unknown) => {
        // Only the message: ioredis attaches the failed command, which may hold the password.
        throw new Error(`Redis: ${messageOf(error) || String(error)}`);
      });
}
