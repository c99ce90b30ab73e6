import { availableParallelism, cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { benchCpu } from './cpu';
import { benchHeap } from './heap';
import { benchQueue } from './queue';
import { benchRate, type RateOptions } from './rate';

const USAGE = `Usage: npm run bench -- [rate] [queue] [cpu] [heap] [options]

With no part named, all run. The exit code is 1 if a target was missed or could not be measured.

  --repeats N   rate: runs of each client, of which the worst is judged (default 1)
                queue: N times the usual samples, of which the median is judged
  --no-peers    rate: Paceline alone
  --only TEXT   rate: the scenarios with TEXT in their title, such as "nginx"

A rate run with the peers and every scenario redraws docs/rate-limit-chart.svg.`;

const PARTS: Record<string, { title: string; run(options: RateOptions): Promise<boolean> }> = {
  rate: { title: 'Rate limits', run: benchRate },
  queue: { title: 'The queue', run: ({ repeats }) => benchQueue(repeats) },
  cpu: { title: 'CPU per request', run: () => benchCpu() },
  heap: { title: 'Memory over time', run: () => benchHeap() },
};

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      repeats: { type: 'string', default: '1' },
      'no-peers': { type: 'boolean', default: false },
      only: { type: 'string', default: '' },
      help: { type: 'boolean', default: false },
    },
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}".\n\n${USAGE}`);
  if (!/^[1-9]\d*$/.test(values.repeats)) {
    throw new Error(`--repeats must be 1 or more, got "${values.repeats}".`);
  }
  const options = {
    repeats: Number(values.repeats),
    peers: !values['no-peers'],
    only: values.only,
  };

  console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0]?.model}.`);
  const startedAt = performance.now();
  const failed: string[] = [];
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    const { title, run } = PARTS[name]!;
    console.log(`\n## ${title}\n`);
    if (!(await run(options))) failed.push(name);
  }
  const summary = failed.length > 0 ? `Missed or not run in: ${failed.join(', ')}` : 'All met';
  const seconds = ((performance.now() - startedAt) / 1000).toFixed(0);
  // Times mean little on a busy machine, so say how busy it was.
  console.log(
    `\n${summary}. It took ${seconds} s, at a load average of ${loadavg()[1]?.toFixed(1)}.`,
  );
  if (failed.length > 0) process.exitCode = 1;
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
});
