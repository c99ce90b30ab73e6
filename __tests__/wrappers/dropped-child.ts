// Outside Jest, so that it can force a garbage collection.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createPacedFetch } from 'paceline/fetch';

setFlagsFromString('--expose-gc');
const collecting = setInterval(runInNewContext('() => gc()'), 20);
const endless = () => new ReadableStream({ pull: (body) => body.enqueue(new Uint8Array(10_000)) });
const paced = createPacedFetch({
  rateLimit: { maxConcurrent: 1 },
  fetch: async () => new Response(endless()),
});

void paced('https://api.test/dropped');
void paced('https://api.test/next', { signal: AbortSignal.timeout(20_000) })
  .then(({ status }) => console.log(status))
  .finally(() => clearInterval(collecting));
