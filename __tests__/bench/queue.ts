import { withRig } from './cpu-rig';
import { asCount, median, overBounds } from './figures';
import type { BenchOptions } from './options';
import type { CpuTime, QueueFigures, Subject } from './queue-worker';
import type { Report } from './report';

const FEW = 10_000;
const MANY = 100_000;
const MAX_CPU_RATIO = 12;
const MAX_BYTES = 1000;

/**
 * The long queue is the mean of `rounds`, and the short one of as many waiters in all. In a single
 * round, the collection that filling sets off falls in the drain or not by chance, and doubles it.
 */
const PLANS: Record<Subject, { title: string; samples: number; rounds: number }> = {
  limiter: { title: '`SlidingWindowRateLimiter`', samples: 5, rounds: 3 },
  array: { title: 'A bare array of promises', samples: 1, rounds: 3 },
  service: { title: 'A service, whole calls', samples: 1, rounds: 1 },
};

/** What a long queue costs. Only the limiter has targets. */
export function benchQueue({ repeats }: BenchOptions): Promise<Report> {
  return withRig('queue-worker', async (run) => {
    const heads = ['Waiting in', 'Ratio, draining', 'With filling', 'Bytes per waiter'];
    const report: Report = { table: [heads], misses: [] };
    for (const [subject, { title, ...plan }] of Object.entries(PLANS)) {
      const samples: QueueFigures[] = [];
      while (samples.length < repeats * plan.samples) {
        samples.push(await run<QueueFigures>(subject, FEW, MANY, plan.rounds));
      }
      const ratioOf = (part: keyof CpuTime): number =>
        median(samples.map(({ few, many }) => many[part] / few[part]));
      const bytes = Math.round(median(samples.map(({ bytesEach }) => bytesEach)));
      const ratios = [ratioOf('drainMs'), ratioOf('totalMs')];
      report.table.push([title, ...ratios.map((ratio) => `${ratio.toFixed(1)}x`), asCount(bytes)]);
      if (subject !== 'limiter') continue;
      report.misses = overBounds(title, {
        'ratio of CPU': [ratioOf('drainMs'), MAX_CPU_RATIO],
        'bytes per waiter': [bytes, MAX_BYTES],
      });
    }
    return report;
  });
}
