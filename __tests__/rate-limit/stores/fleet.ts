import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { bundled } from '../../helpers/script';

export function forkScript(name: string, input: unknown): ChildProcess {
  return fork(bundled(join(__dirname, name)), [JSON.stringify(input)], { execArgv: [] });
}

/** Rejects if the child ends first, so that a crash does not look like a hang. */
export function nextMessage(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const onClose = (code: number) => reject(new Error(`The child ended with code ${code}`));
    child.once('close', onClose).once('message', (message) => {
      child.off('close', onClose);
      resolve(message);
    });
  });
}

export async function kill(child: ChildProcess): Promise<void> {
  if (child.kill('SIGKILL')) await once(child, 'exit');
}

/** Starts `size` copies of a script, lets them go together, and gives what each reports. */
export async function runFleet(size: number, name: string, input: unknown): Promise<unknown[]> {
  const children = Array.from({ length: size }, () => forkScript(name, input));
  try {
    await Promise.all(children.map(nextMessage));
    for (const child of children) child.send('go');
    return await Promise.all(children.map(nextMessage));
  } finally {
    await Promise.all(children.map(kill));
  }
}
