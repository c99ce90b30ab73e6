// Runs a batch of jobs, several times the rate limit, through two processes in turn. The API goes
// down for a while on the way. At the end, the run is drawn in paceline-run.svg.
//
//   npm start
//   npm start -- --jobs 40     a batch of another size
//   npm start -- --outage 0    no outage, or one of that many seconds
//   npm start -- --lose 7      the API forgets its seventh job, and the run fails
import { fork, type ChildProcess } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawRecordings } from 'paceline/recorder';
import { LIMIT, startJobApi, WINDOW_MS } from './api';
import { runBatch, type BatchResult } from './run-batch';
import type { Handover } from './second-process';
import { WordCounter } from './word-counter';

const FIRST_PROCESS_SHARE = 0.8;
/** Just before the third window, so that its first requests meet the outage. */
const OUTAGE_AT_MS = 1.9 * WINDOW_MS;
const PICTURE = 'paceline-run.svg';

function readArguments(): { jobs: number; outage: number; lose: number | undefined } {
  const { values } = parseArgs({
    options: {
      jobs: { type: 'string', default: '120' },
      outage: { type: 'string', default: '3' },
      lose: { type: 'string' },
    },
  });
  for (const [name, value] of Object.entries(values)) {
    const least = name === 'outage' ? 0 : 1;
    if (!/^\d+$/.test(value) || Number(value) < least)
      throw new Error(`--${name} must be ${least} or more, got "${value}"`);
  }
  return {
    jobs: Number(values.jobs),
    outage: Number(values.outage),
    lose: values.lose ? Number(values.lose) : undefined,
  };
}

function nextMessage<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    child.once('message', resolve);
    child.once('error', reject);
    child.once('disconnect', () => reject(new Error('The second process ended early')));
  });
}

async function main(): Promise<void> {
  const { jobs, outage, lose } = readArguments();
  const texts = Array.from({ length: jobs }, (_, index) => `Text ${index + 1} of the batch`);
  const split = Math.floor(jobs * FIRST_PROCESS_SHARE);

  const api = await startJobApi(lose);
  // Started ahead, because a process can take longer to load than this API's window lasts.
  const second = fork(join(__dirname, 'second-process.ts'));
  try {
    await nextMessage(second);
    console.log(`${jobs} jobs for an API that allows ${LIMIT} requests in ${WINDOW_MS / 1000} s.`);
    const startedAt = performance.now();
    setTimeout(() => api.failFor(outage * 1000), OUTAGE_AT_MS).unref();

    const service = new WordCounter({ baseUrl: api.url });
    const first = await runBatch('Process 1', service, texts.slice(0, split));

    const state = service.getRateLimitState();
    second.send({ baseUrl: api.url, texts: texts.slice(split), state } satisfies Handover);
    const rest = await nextMessage<BatchResult>(second);
    const finished = first.finished + rest.finished;

    console.log(`\nJobs finished: ${finished} of ${jobs}`);
    console.log(
      `429s counted by the server: ${api.counts.refused} in ${api.counts.requests} requests`,
    );
    if (api.counts.failed > 0)
      console.log(
        `Requests that met an outage of ${outage} s, and were sent again: ${api.counts.failed}`,
      );
    console.log(`Time taken: ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);

    const title = `${jobs} jobs at ${LIMIT} requests per ${WINDOW_MS / 1000} s`;
    await writeFile(PICTURE, drawRecordings([first.recording, rest.recording], { title }));
    console.log(`Drawn in ${PICTURE}`);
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
