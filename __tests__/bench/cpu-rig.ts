import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const ROOT = join(__dirname, '../..');
const EXTENSIONS = { esm: 'mjs', cjs: 'cjs' };

export type Format = keyof typeof EXTENSIONS;

const runNode = (argv: string[], options: object) =>
  promisify(execFile)(process.execPath, argv, options);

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

/** Builds the package and copies it to `folder`, where `paceline` then resolves as it does for users. */
async function install(folder: string): Promise<void> {
  await runNode(['.ci/build/main.mjs', '--if-changed'], { cwd: ROOT });
  await cp(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  await cp(join(ROOT, 'package.json'), join(folder, 'package.json'));
  await symlink(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
}

async function compile(script: string, format: Format, folder: string): Promise<string> {
  const outfile = join(folder, `${script}.${EXTENSIONS[format]}`);
  await build({
    entryPoints: [join(__dirname, `${script}.ts`)],
    outfile,
    format,
    bundle: true,
    platform: 'node',
    packages: 'external',
    // Without the `paths` of tsconfig.json, which lead to the source.
    tsconfigRaw: {},
    // A CJS worker must `require` its client, or it would measure the ESM build.
    supported: { 'dynamic-import': format === 'esm' },
  });
  return outfile;
}

/** Starts the server in a process of its own, and runs workers against the built package. */
export async function withRig<T>(
  worker: string,
  body: (run: RunWorker, start: (client: string, format: Format) => LiveWorker) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
  try {
    await install(folder);
    const workers = {
      esm: await compile(worker, 'esm', folder),
      cjs: await compile(worker, 'cjs', folder),
    };
    const server = spawn(process.execPath, [await compile('cpu-server', 'esm', folder)], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    try {
      const [port] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
      const url = `http://127.0.0.1:${Number(port)}`;
      const argvFor = (client: string, format: Format): string[] => [
        '--expose-gc',
        workers[format],
        client,
        url,
      ];
      // axios alone would follow a proxy named in the environment.
      const env = { ...process.env, no_proxy: '*' };
      const run: RunWorker = async (client, ...args) => {
        const argv = [...argvFor(client, 'esm'), ...args.map(String)];
        return JSON.parse((await runNode(argv, { env })).stdout);
      };
      return await body(run, (client, format) => startWorker(argvFor(client, format), env));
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
