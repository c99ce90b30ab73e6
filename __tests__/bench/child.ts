import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, constants, setPriority } from 'node:os';
import { onBuild } from './built';

/** Far past the slowest run, so that only a stall reaches it. */
const ANSWER_TIMEOUT_MS = 600_000;

/** Registers something to undo when the run ends, however it ends. */
export type Defer = (undo: () => unknown) => void;

/** Runs `body`, and then what it deferred, last first. */
export async function withCleanUp<T>(body: (defer: Defer) => Promise<T>): Promise<T> {
  const undos: (() => unknown)[] = [];
  try {
    return await body((undo) => undos.push(undo));
  } finally {
    for (const undo of undos.reverse()) await undo();
  }
}

export async function stop(child: ChildProcess): Promise<void> {
  if (child.kill()) await once(child, 'exit');
}

/** For work whose figures do not depend on the machine: it gets only the CPU that others leave. */
export function runInBackground({ pid }: ChildProcess): void {
  setPriority(pid!, constants.priority.PRIORITY_LOW);
}

function nextMessage<T>(child: ChildProcess, script: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (why: string): void => reject(new Error(`${script} ${why}`));
    const timer = setTimeout(fail, ANSWER_TIMEOUT_MS, 'gave no answer in time').unref();
    const onClose = (code: number, signal: string): void => fail(`ended (${code ?? signal})`);
    child.once('close', onClose).once('message', (message) => {
      clearTimeout(timer);
      child.off('close', onClose);
      resolve(message as T);
    });
  });
}

/** Starts a script that calls `serve`, on the built package. Gives its greeting, and a way to ask it. */
export async function startChild<Greeting, Answer>(script: string, input: unknown, defer: Defer) {
  // axios would follow a proxy named in the environment.
  const env = { ...process.env, no_proxy: '*' };
  const child = fork(await onBuild(script), [JSON.stringify(input)], { env, execArgv: [] });
  defer(() => stop(child));
  return {
    child,
    greeting: await nextMessage<Greeting>(child, script),
    ask(question: unknown = 'go'): Promise<Answer> {
      child.send(question as object);
      return nextMessage<Answer>(child, script);
    },
  };
}

/** Has a background process for each core answer the questions. The answers keep their order. */
export function askInBackground<Answer>(script: string, questions: unknown[]): Promise<Answer[]> {
  return withCleanUp(async (defer) => {
    const answers: Answer[] = [];
    const open = questions.entries();
    const size = Math.min(availableParallelism(), questions.length);
    const workers = await Promise.all(
      Array.from({ length: size }, () => startChild<unknown, Answer>(script, null, defer)),
    );
    await Promise.all(
      workers.map(async ({ child, ask }) => {
        runInBackground(child);
        for (const [index, question] of open) answers[index] = await ask(question);
      }),
    );
    return answers;
  });
}
