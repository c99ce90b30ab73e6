import { availableParallelism, cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { partOnBuild } from './built';
import { benchCpu } from './cpu';
import { benchHeap } from './heap';
import type { BenchOptions } from './options';
import { benchQueue } from './queue';
import { benchRate, benchUntold, benchVariants } from './rate';

const PARTS: Record<string, { title: string; run(options: BenchOptions): Promise<boolean> }> = {
  untold: { title: 'Real servers: limits untold, slow and shared', run: benchUntold },
  rate: { title: 'Real servers: limits configured', run: benchRate },
  variants: { title: 'Real servers: other limits and headers', run: benchVariants },
  simulated: {
    title: 'Simulated APIs',
    run: (options) => partOnBuild('simulated/calls-worker', options),
  },
  jobs: { title: 'Polling jobs', run: (options) => partOnBuild('simulated/jobs-worker', options) },
  queue: { title: 'The queue', run: ({ repeats }) => benchQueue(repeats) },
  cpu: { title: 'CPU per request, ESM', run: () => benchCpu('esm') },
  'cpu-cjs': { title: 'CPU per request, CJS', run: () => benchCpu('cjs') },
  'cpu-peers': { title: 'CPU per request, ky and got', run: () => benchCpu('peers') },
  heap: { title: 'Memory over time', run: () => benchHeap() },
};

const USAGE = `Usage: npm run bench -- [parts] [options]

${Object.entries(PARTS)
  .map(([name, { title }]) => `  ${name.padEnd(14)}${title}`)
  .join('\n')}

With no part named, all run. The exit code is 1 if a target was missed or could not be measured.

  --repeats N   real servers: runs of each client, of which the worst is judged (default 1)
                simulated: seeds, of which the worst is judged
                queue: N times the usual samples, of which the median is judged
  --no-peers    real servers, simulated: Paceline alone
  --only TEXT   real servers, simulated: the scenarios with TEXT in their title, such as "nginx"
  --together N  real servers: N rows side by side, each with its own processes (default 1)

Simulated APIs and jobs run in virtual time, so a busy machine does not change their figures.
A rate run with the peers and every scenario redraws docs/rate-limit-chart.svg.`;

function countOf(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} must be 1 or more, got "${text}".`);
  return Number(text);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      repeats: { type: 'string', default: '1' },
      'no-peers': { type: 'boolean', default: false },
      only: { type: 'string', default: '' },
      together: { type: 'string', default: '1' },
      help: { type: 'boolean', default: false },
    },
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}".\n\n${USAGE}`);
  const options: BenchOptions = {
    repeats: countOf('repeats', values.repeats),
    together: countOf('together', values.together),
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
