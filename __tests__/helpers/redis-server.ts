import { execFile, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort } from './free-port';

const HOST = '127.0.0.1';
const START_TRIES = 3;
const ALL_SLOTS = '0 16383';

/** Whether Redis is installed. Use `(hasRedis ? describe : describe.skip)`. */
export const hasRedis = ['redis-server', 'redis-cli'].every(
  (program) => spawnSync(program, ['--version']).status === 0,
);

export interface RedisServer {
  host: string;
  port: number;
  url: string;
  /** Runs one command and gives its output. */
  cli(...command: string[]): Promise<string>;
  /** Freezes the process: its sockets stay open and nothing answers. */
  hang(): void;
  resume(): void;
  /** Kills the process, which loses its data and scripts. */
  kill(): Promise<void>;
  /** Kills it if need be, and starts an empty one on the same port. */
  restart(): Promise<void>;
  /** Kills it and removes its folder. */
  stop(): Promise<void>;
}

function launch(args: string[]): Promise<ChildProcess> {
  const child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const killChild = () => child.kill('SIGKILL');
  process.once('exit', killChild);
  return new Promise((resolve, reject) => {
    let log = '';
    child.stdout.on('data', (chunk) => {
      log += chunk;
      if (log.includes('Ready to accept connections')) resolve(child);
    });
    child.once('error', reject).once('exit', () => {
      process.off('exit', killChild);
      reject(new Error(`redis-server did not start:\n${log}`));
    });
  });
}

async function startIn(folder: string, cluster: boolean, slots: string): Promise<RedisServer> {
  const port = await freePort();
  const args = ['--bind', HOST, '--port', `${port}`, '--dir', folder, '--save', ''];
  if (cluster) {
    args.push('--cluster-enabled', 'yes', '--cluster-announce-ip', HOST);
    args.push('--cluster-port', `${await freePort()}`);
  }
  let child = await launch(args);
  const server: RedisServer = {
    host: HOST,
    port,
    url: `redis://${HOST}:${port}`,
    async cli(...command) {
      const address = ['-h', HOST, '-p', `${port}`];
      return (await promisify(execFile)('redis-cli', [...address, ...command])).stdout.trim();
    },
    hang: () => void child.kill('SIGSTOP'),
    resume: () => void child.kill('SIGCONT'),
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    async restart() {
      await server.kill();
      child = await launch(args);
    },
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  if (cluster) {
    await server.cli('CLUSTER', 'ADDSLOTSRANGE', ...slots.split(' '));
    while (
      slots === ALL_SLOTS &&
      !(await server.cli('CLUSTER', 'INFO')).includes('cluster_state:ok')
    )
      await sleep(100);
  }
  return server;
}

/** Starts a Redis on a free loopback port. With `cluster`, it is one node that owns `slots`. */
export async function startRedis({
  cluster = false,
  slots = ALL_SLOTS,
} = {}): Promise<RedisServer> {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-redis-'));
  for (let tries = 1; ; tries++) {
    try {
      return await startIn(folder, cluster, slots);
    } catch (error) {
      // Another process may have taken the port since it was found free.
      if (tries < START_TRIES) continue;
      rmSync(folder, { recursive: true, force: true });
      throw error;
    }
  }
}
