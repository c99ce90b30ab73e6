// Runs a batch that keeps its status URLs in a file, as docs/jobs.md shows.
import { appendFileSync, readFileSync } from 'node:fs';
import { createClient } from 'paceline';

async function main(baseUrl: string, journal: string, count: number) {
  const client = createClient({ baseUrl, polling: { intervalMs: 20 } });
  const lines = readFileSync(journal, 'utf8').split('\n').filter(Boolean);
  const saved = new Map<number, string>(lines.map((line) => JSON.parse(line)));
  const outcomes = client.runJobs(
    Array.from({ length: count }, (_, n) => n),
    async (n) => client.parseStatusUrl(await client.makeRequest('POST', '/jobs', { n })),
    {
      concurrency: 4,
      resume: (n) => saved.get(n),
      onSubmitted({ input, statusUrl }) {
        appendFileSync(journal, `${JSON.stringify([input, statusUrl])}\n`);
        process.send?.(input);
      },
    },
  );
  const results = [];
  for await (const { index, job } of outcomes) results[index] = job?.result;
  console.log(JSON.stringify(results));
}

void main(process.argv[2], process.argv[3], Number(process.argv[4]));
