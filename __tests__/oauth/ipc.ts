import { fork } from 'node:child_process';

/** In a child: answers its parent's commands, and ends with the parent. */
export function serve(commands) {
  process.on('message', async ({ id, name, args }) => {
    process.send({ id, result: await commands[name](...args) });
  });
  process.on('disconnect', () => process.exit());
  process.send({ id: 0 });
}

/** Starts a script that calls `serve`. */
export async function startChild(script: string) {
  const child = fork(script, { stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  const waiting = new Map();
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  child.on('message', ({ id, result }) => waiting.get(id).resolve(result));
  child.on('close', () => waiting.forEach(({ reject }) => reject(new Error(`Ended: ${output}`))));
  const answerTo = (id) => new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
  await answerTo(0);
  return {
    pid: child.pid,
    kill: (signal = 'SIGKILL') => child.kill(signal),
    ask(name, ...args) {
      const id = waiting.size;
      child.send({ id, name, args });
      return answerTo(id);
    },
  };
}
