import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { forkOnBuild } from '../built';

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

/** Starts a script that calls `serve`. Gives its greeting, and a way to set it to work. */
export async function startChild<Greeting, Answer>(
  script: string,
  input: unknown,
  defer: Defer,
): Promise<{ greeting: Greeting; ask(): Promise<Answer> }> {
  const child = await forkOnBuild(script, input);
  defer(() => stop(child));
  return {
    greeting: await nextMessage<Greeting>(child, script),
    ask() {
      child.send('go');
      return nextMessage<Answer>(child, script);
    },
  };
}
