// Runs a batch of jobs, several times the rate limit, through two processes in turn.
//
//   npm start
//   npm start -- --jobs 40    a batch of another size
//   npm start -- --lose 7     the API forgets its seventh job, and the run fails
import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { LIMIT, startJobApi, WINDOW_MS } from './api';
import { runBatch } from './run-batch';
import type { Handover } from './second-process';
import { WordCounter } from './word-counter';

const FIRST_PROCESS_SHARE = 0.8;

function readArguments(): { jobs: number; lose: number | undefined } {
  const { values } = parseArgs({
    options: { jobs: { type: 'string', default: '120' }, lose: { type: 'string' } },
  });
  for (const [name, value] of Object.entries(values)) {
    if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} must be 1 or more, got "${value}"`);
  }
  return { jobs: Number(values.jobs), lose: values.lose ? Number(values.lose) : undefined };
}

function nextMessage<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    child.once('message', resolve);
    child.once('error', reject);
    child.once('disconnect', () => reject(new Error('The second process ended early')));
  });
}

async function main(): Promise<void> {
  const { jobs, lose } = readArguments();
  const texts = Array.from({ length: jobs }, (_, index) => `Text ${index + 1} of the batch`);
  const split = Math.floor(jobs * FIRST_PROCESS_SHARE);

  const api = await startJobApi(lose);
  // Started ahead, because a process can take longer to load than this API's window lasts.
  const second = fork(join(__dirname, 'second-process.ts'));
  try {
    await nextMessage(second);
    console.log(`${jobs} jobs for an API that allows ${LIMIT} requests in ${WINDOW_MS / 1000} s.`);
    const startedAt = performance.now();

    const service = new WordCounter({ baseUrl: api.url });
    let finished = await runBatch('Process 1', service, texts.slice(0, split));

    const state = service.getRateLimitState();
    second.send({ baseUrl: api.url, texts: texts.slice(split), state } satisfies Handover);
    finished += await nextMessage<number>(second);

    console.log(`\nJobs finished: ${finished} of ${jobs}`);
    console.log(
      `429s counted by the server: ${api.counts.refused} in ${api.counts.requests} requests`,
    );
    console.log(`Time taken: ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);
    if (finished < jobs) process.exitCode = 1;
  } finally {
    if (second.connected) second.disconnect();
    api.close();
  }
}

main().catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
