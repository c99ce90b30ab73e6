import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { build } from 'tsup';

const ROOT = join(__dirname, '../..');

/** Runs the worker in a fresh process, as `worker <client> <url> ...args`, and gives what it prints. */
export type RunWorker = <T>(client: string, ...args: number[]) => Promise<T>;

/** A worker that stays up, and answers each number with another. */
export interface LiveWorker {
  ask(question: number): Promise<number>;
  stop(): void;
}

function startWorker(argv: string[], env: NodeJS.ProcessEnv): LiveWorker {
  const child = spawn(process.execPath, argv, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(question) {
      child.stdin.write(`${question}\n`);
      const { done, value } = await answers.next();
      if (done) throw new Error('A worker ended early');
      return Number(value);
    },
    stop: () => void child.kill(),
  };
}

/**
 * Starts the server in a process of its own, and bundles a worker as the package is bundled. Under
 * tsx every closure is given a name as it is made, which shipped code does not pay for.
 */
export async function withRig<T>(
  worker: string,
  body: (run: RunWorker, start: (client: string) => LiveWorker) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  try {
    await symlink(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    await build({
      config: false,
      entry: { server: join(__dirname, 'cpu-server.ts'), worker: join(__dirname, `${worker}.ts`) },
      tsconfig: join(ROOT, 'tsconfig.json'),
      outDir: folder,
      outExtension: () => ({ js: '.mjs' }),
      format: 'esm',
      target: 'node20',
      external: ['axios', 'got', 'ky', 'lru-cache', 'undici'],
      silent: true,
    });
    const server = spawn(process.execPath, [join(folder, 'server.mjs')], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    try {
      const [port] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
      const url = `http://127.0.0.1:${Number(port)}`;
      const argvFor = (client: string): string[] => [
        '--expose-gc',
        join(folder, 'worker.mjs'),
        client,
        url,
      ];
      // axios alone would follow a proxy named in the environment.
      const env = { ...process.env, no_proxy: '*' };
      const run: RunWorker = async (client, ...args) => {
        const argv = [...argvFor(client), ...args.map(String)];
        return JSON.parse((await promisify(execFile)(process.execPath, argv, { env })).stdout);
      };
      return await body(run, (client) => startWorker(argvFor(client), env));
    } finally {
      server.kill();
    }
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** Runs a benchmark as a script, which fails when a target is missed. */
export function runAlone(bench: () => Promise<boolean>): void {
  void bench().then((met) => (process.exitCode = met ? 0 : 1));
}
