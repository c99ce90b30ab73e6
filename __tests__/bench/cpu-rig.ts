import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { onBuild, type Format } from './built';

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

/** Starts the server in a process of its own, and runs workers against the built package. */
export async function withRig<T>(
  worker: string,
  body: (run: RunWorker, start: (client: string, format: Format) => LiveWorker) => Promise<T>,
): Promise<T> {
  const workers = { esm: await onBuild(worker, 'esm'), cjs: await onBuild(worker, 'cjs') };
  const server = spawn(process.execPath, [await onBuild('cpu-server')], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  try {
    const [port] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
    const url = `http://127.0.0.1:${Number(port)}`;
    const argvFor = (client: string, format: Format) => [
      '--expose-gc',
      workers[format],
      client,
      url,
    ];
    // axios alone would follow a proxy named in the environment.
    const env = { ...process.env, no_proxy: '*' };
    const run: RunWorker = async (client, ...args) => {
      const argv = [...argvFor(client, 'esm'), ...args.map(String)];
      return JSON.parse((await promisify(execFile)(process.execPath, argv, { env })).stdout);
    };
    return await body(run, (client, format) => startWorker(argvFor(client, format), env));
  } finally {
    server.kill();
  }
}
