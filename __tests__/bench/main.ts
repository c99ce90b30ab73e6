import { availableParallelism, cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { benchCpu } from './cpu';
import { benchGenerator } from './generator';
import { benchHeap } from './heap';
import { benchJobs } from './jobs';
import type { BenchOptions } from './options';
import { benchQueue } from './queue';
import { benchConfigured, benchFleet, benchThirdParty, benchVariants } from './rate';
import { toMarkdown, writeTable, type Report } from './report';
import { benchScaling } from './scaling';
import { benchFixed, benchRandom } from './simulated';

interface Section {
  /** Its heading in its page. */
  title: string;
  /** Default `docs/performance.md`. */
  page?: string;
  /**
   * What its figures depend on. Those that need nothing run at the lowest priority beside those
   * that need a clock, which leave the CPU mostly idle. Those that measure CPU run last, alone.
   */
  needs: 'nothing' | 'clock' | 'cpu';
  run(options: BenchOptions): Promise<Report>;
}

const SECTIONS: Record<string, Section> = {
  random: { title: 'APIs drawn at random', needs: 'nothing', run: benchRandom },
  real: { title: 'Third-party limiters', needs: 'clock', run: benchThirdParty },
  fleet: { title: 'Processes on Redis', needs: 'clock', run: benchFleet },
  configured: { title: 'Limits configured', needs: 'clock', run: benchConfigured },
  variants: { title: 'Other limits and headers', needs: 'clock', run: benchVariants },
  simulated: { title: 'Fixed scenarios', needs: 'nothing', run: benchFixed },
  jobs: { title: 'Polling jobs', needs: 'nothing', run: benchJobs },
  scaling: { title: 'Ten times the size', needs: 'cpu', run: benchScaling },
  queue: { title: 'The queue', needs: 'cpu', run: benchQueue },
  cpu: { title: 'CPU per request', needs: 'cpu', run: benchCpu },
  generator: {
    title: "GitHub's SDK",
    page: 'docs/generator.md',
    needs: 'cpu',
    run: benchGenerator,
  },
  heap: { title: 'Memory over time', needs: 'nothing', run: benchHeap },
};

const USAGE = `Usage: npm run bench -- [sections] [options]

${Object.entries(SECTIONS)
  .map(([name, { title }]) => `  ${name.padEnd(14)}${title}`)
  .join('\n')}

With no section named, all run. The exit code is 1 if a target was missed or could not be measured.

  --write       puts the tables in docs/performance.md, and redraws its chart
  --only TEXT   the rows with TEXT in their title, such as "nginx"
  --no-peers    Paceline alone
  --seeds A-B   random: the APIs to draw of each family (default 201-260)
  --repeats N   real servers: runs of each client, of which the worst is judged (default 1)
                simulated: seeds, of which the worst is judged
                queue, scaling: N times the usual samples, of which the median is judged
  --together N  real servers: at most N runs side by side, each with its own processes (default 36)`;

function countOf(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} must be 1 or more, got "${text}".`);
  return Number(text);
}

function seedsOf(text: string): number[] {
  const [first = 0, last = first] = text.split('-').map((end) => countOf('seeds', end));
  if (last < first) throw new Error(`--seeds must count up, got "${text}".`);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function readArguments(): { names: string[]; options: BenchOptions } | undefined {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      write: { type: 'boolean', default: false },
      only: { type: 'string', default: '' },
      'no-peers': { type: 'boolean', default: false },
      seeds: { type: 'string', default: '201-260' },
      repeats: { type: 'string', default: '1' },
      together: { type: 'string', default: '36' },
      help: { type: 'boolean', default: false },
    },
  });
  if (values.help) return undefined;
  const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown !== undefined) throw new Error(`There is no section "${unknown}".\n\n${USAGE}`);
  if (values.write && (values.only || values['no-peers']))
    throw new Error('--write needs whole tables, so it cannot go with --only or --no-peers.');
  return {
    names: positionals.length > 0 ? positionals : Object.keys(SECTIONS),
    options: {
      write: values.write,
      only: values.only,
      peers: !values['no-peers'],
      seeds: seedsOf(values.seeds),
      repeats: countOf('repeats', values.repeats),
      together: countOf('together', values.together),
    },
  };
}

const secondsSince = (startedAt: number): string =>
  `${((performance.now() - startedAt) / 1000).toFixed(0)} s`;

/** Runs a section and prints what it found. One that breaks is a miss, and the others go on. */
async function runSection({ title, run }: Section, options: BenchOptions): Promise<Report> {
  const startedAt = performance.now();
  const report = await run(options).catch((error: Error): Report => ({
    table: [],
    misses: [`Not run: ${error.message}`],
  }));
  const { table, notes = [], misses } = report;
  const lines = [...notes, ...misses.map((miss) => `MISSED ${miss}`), secondsSince(startedAt)];
  const markdown = table.length > 0 ? `${await toMarkdown(table)}\n` : '';
  console.log(`\n## ${title}\n\n${markdown}${lines.map((line) => `- ${line}`).join('\n')}`);
  return report;
}

async function main(): Promise<void> {
  const parsed = readArguments();
  if (!parsed) return console.log(USAGE);
  const { names, options } = parsed;
  console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0]?.model}.`);
  const startedAt = performance.now();

  const reports = new Map<string, Report>();
  const runAll = async (needs: Section['needs']): Promise<void> => {
    for (const name of names.filter((each) => SECTIONS[each]!.needs === needs))
      reports.set(name, await runSection(SECTIONS[name]!, options));
  };
  await Promise.all([runAll('nothing'), runAll('clock')]);
  await runAll('cpu');

  for (const [name, { table }] of reports) {
    const { title, page = 'docs/performance.md' } = SECTIONS[name]!;
    if (options.write && table.length > 0)
      await writeTable(join(__dirname, '../..', page), title, table);
  }
  const failed = names.filter((name) => reports.get(name)!.misses.length > 0);
  const summary = failed.length > 0 ? `Missed or not run in: ${failed.join(', ')}` : 'All met';
  // Times mean little on a busy machine, so say how busy it was.
  const load = loadavg()[1]?.toFixed(1);
  console.log(`\n${summary}. It took ${secondsSince(startedAt)}, at a load average of ${load}.`);
  if (failed.length > 0) process.exitCode = 1;
}

// Each server that runs listens for the exit.
process.setMaxListeners(0);
// An ordinary exit stops the servers and removes the folders, which dying of the signal would not.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
});
