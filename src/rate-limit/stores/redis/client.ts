import { ConfigurationError, messageOf } from '../../../errors/local-errors';
import * as is from '../../../checks/checks';
import { isRecord } from '../../../support/values';
import { sha1Of } from '../json';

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

export type RunScript = (keys: string[], args: string[]) => Promise<string>;

type Command = 'EVAL' | 'EVALSHA';
type SendScript = (
  command: Command,
  script: string,
  keys: string[],
  args: string[],
) => Promise<unknown>;

/** What node-redis 4 has beyond {@link NodeRedisClient}. */
interface NodeRedis4 extends NodeRedisClient {
  options?: { legacyMode?: boolean };
  /** In legacy mode, the commands that give promises. */
  v4: NodeRedisClient;
  /** As a cluster has it. */
  sendCommand(firstKey: string, isReadonly: boolean, command: string[]): Promise<unknown>;
}

const checkMethods = is.rule(
  'an ioredis or node-redis client',
  (client) =>
    isRecord(client) &&
    typeof client.eval === 'function' &&
    typeof (client.evalSha ?? client.evalsha) === 'function',
);

/** Also refuses the clients that have the right method names but take other arguments. */
export function checkClient(client: RedisClient, option: string): void {
  checkMethods(client, option);
  if (typeof Reflect.get(client, 'createScript') === 'function') {
    throw new ConfigurationError(
      option,
      "is Upstash's REST client (@upstash/redis), which is not supported. " +
        "Connect ioredis or node-redis to the database's rediss:// address",
    );
  }
  if (Object.hasOwn(client, 'EVALSHA') && !('connect' in client) && 'sendCommand' in client) {
    throw new ConfigurationError(
      option,
      "is node-redis's legacy mode, which takes callbacks. Pass the client that legacy() was called on",
    );
  }
}

function senderFor(client: RedisClient): SendScript {
  if (!('evalSha' in client)) {
    return (command, script, keys, args) =>
      client[command === 'EVAL' ? 'eval' : 'evalsha'](script, keys.length, ...keys, ...args);
  }
  const version4 = client as NodeRedis4;
  if ('commandsExecutor' in client && 'getSlotMaster' in client) {
    // The cluster client of node-redis 4 would send a script to any node, whatever its keys.
    return (command, script, keys, args) =>
      version4.sendCommand(keys[0]!, false, [command, script, `${keys.length}`, ...keys, ...args]);
  }
  const commands = version4.options?.legacyMode && 'v4' in client ? version4.v4 : client;
  return (command, script, keys, args) =>
    commands[command === 'EVAL' ? 'eval' : 'evalSha'](script, { keys, arguments: args });
}

/** Runs `script` by its hash, and by its text when the server does not have it. */
export function scriptRunner(client: RedisClient, script: string): RunScript {
  const send = senderFor(client);
  const sha1 = sha1Of(script);

  async function run(keys: string[], args: string[]): Promise<unknown> {
    try {
      return await send('EVALSHA', sha1, keys, args);
    } catch (error) {
      if (messageOf(error).includes('NOSCRIPT')) return send('EVAL', script, keys, args);
      throw error;
    }
  }

  return (keys, args) =>
    run(keys, args).then(String, (error: unknown) => {
      // Only the message: ioredis attaches the failed command, which may hold the password.
      throw new Error(`Redis: ${messageOf(error) || String(error)}`);
    });
}
