import { startRedis } from '../../helpers/redis-server';
import { startProxy } from '../../helpers/tcp-proxy';
import { startChild, withCleanUp, type Defer } from '../child';
import { asCount, asRatio, median, overBounds } from '../figures';
import { chosen, type BenchOptions } from '../options';
import type { Report } from '../report';
import type { Load, Question } from './worker';

const GROWTH = 10;
const MAX_CPU_RATIO = 2;

interface Case {
  title: string;
  load: Load;
  /** The smaller of the two sizes. */
  size: number;
  /** How often the smaller size runs, so that both are measured over about as many calls. */
  rounds: number;
}

const CASES: Case[] = [
  { title: 'Buckets that the server names', load: 'buckets', size: 1000, rounds: GROWTH },
  { title: 'Tenants that wait', load: 'tenants', size: 1000, rounds: GROWTH },
  { title: 'Jobs, each in its own partition', load: 'jobs', size: 200, rounds: GROWTH },
  { title: 'Partitions in a `FileStore`', load: 'file', size: 50, rounds: 1 },
  { title: 'Milliseconds to Redis', load: 'redis', size: 40, rounds: 1 },
];

/** Gives the port of a Redis that is this far away. */
async function startSlowRedis(delayMs: number, defer: Defer): Promise<number> {
  const redis = await startRedis();
  defer(() => redis.stop());
  const proxy = await startProxy(redis.port, delayMs);
  defer(() => proxy.close());
  return proxy.port;
}

/** Microseconds of CPU per call at both sizes, in one fresh process. */
function sample({ load, size, rounds }: Case): Promise<[small: number, large: number]> {
  return withCleanUp(async (defer) => {
    const worker = await startChild<unknown, number>('scaling/worker', null, defer);
    const measure = async (size: number, rounds: number): Promise<number> => {
      const redisPort = load === 'redis' ? await startSlowRedis(size, defer) : undefined;
      return worker.ask({ load, size, rounds, redisPort } satisfies Question);
    };
    // Warms the compiler, which would otherwise flatter the ratio.
    await measure(size, rounds);
    return [await measure(size, rounds), await measure(GROWTH * size, 1)];
  });
}

export async function benchScaling(options: BenchOptions): Promise<Report> {
  const report: Report = { table: [['What grows', 'Size', 'µs per call', 'Ratio']], misses: [] };
  for (const each of chosen(CASES, options)) {
    const { title, size } = each;
    const samples: [number, number][] = [];
    while (samples.length < options.repeats) samples.push(await sample(each));
    const costs = [0, 1].map((index) => median(samples.map((pair) => pair[index]!)));
    const ratio = median(samples.map(([small, large]) => large / small));
    const step = (pair: number[]): string => pair.map(Math.round).map(asCount).join(' to ');
    report.table.push([title, step([size, GROWTH * size]), step(costs), asRatio(ratio)]);
    report.misses.push(...overBounds(title, { 'ratio of CPU': [ratio, MAX_CPU_RATIO] }));
  }
  return report;
}
