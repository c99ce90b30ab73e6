import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

/** Far past the slowest peer, so that only a stall reaches it. */
const ANSWER_TIMEOUT_MS = 180_000;

/** Registers something to undo when the run ends, however it ends. */
export type Defer = (undo: () => unknown) => void;

export async function stop(child: ChildProcess): Promise<void> {
  if (child.kill()) await once(child, 'exit');
}

function nextMessage<T>(child: ChildProcess, script: string): Promise<T> {
  const timeout = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
  return new Promise((resolve, reject) => {
    child.once('message', resolve);
    child.once('exit', (code, signal) => reject(new Error(`${script} ended (${code ?? signal})`)));
    timeout.onabort = () => reject(new Error(`${script} gave no answer in time`));
  });
}

/** Starts a script that calls {@link serve}. Gives its greeting, and a way to set it to work. */
export async function startChild<Greeting, Answer>(
  script: string,
  input: unknown,
  defer: Defer,
): Promise<{ greeting: Greeting; ask(): Promise<Answer> }> {
  // axios would follow a proxy named in the environment.
  const env = { ...process.env, no_proxy: '*' };
  const child = fork(join(__dirname, script), [JSON.stringify(input)], { env });
  defer(() => stop(child));
  return {
    greeting: await nextMessage<Greeting>(child, script),
    ask() {
      child.send('go');
      return nextMessage<Answer>(child, script);
    },
  };
}

/** The child's side of {@link startChild}. */
export async function serve<Input, Greeting, Answer>(
  start: (input: Input) => Promise<{ greeting: Greeting; answer(): Answer | Promise<Answer> }>,
): Promise<void> {
  process.on('disconnect', () => process.exit());
  const { greeting, answer } = await start(JSON.parse(process.argv[2]!));
  process.on('message', async () => process.send!(await answer()));
  process.send!(greeting);
}
