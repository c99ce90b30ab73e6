import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'tsup';

const ROOT = join(__dirname, '../..');

/** Runs the worker in a fresh process, as `worker <client> <url> ...args`, and gives what it prints. */
export type RunWorker = <T>(client: string, ...args: number[]) => Promise<T>;

/**
 * Starts the server in a process of its own, and bundles a worker as the package is bundled. Under
 * tsx every closure is given a name as it is made, which shipped code does not pay for.
 */
export async function withRig<T>(worker: string, body: (run: RunWorker) => Promise<T>): Promise<T> {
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
      return await body(async (client, ...args) => {
        const argv = ['--expose-gc', join(folder, 'worker.mjs'), client, url, ...args.map(String)];
        // axios alone would follow a proxy named in the environment.
        const env = { ...process.env, no_proxy: '*' };
        return JSON.parse((await promisify(execFile)(process.execPath, argv, { env })).stdout);
      });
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
