import { withRig } from './cpu-rig';
import type { CpuTime, QueueFigures, Subject } from './queue-worker';
import { median, printHead, printRow, range, verdict } from './table';

const FEW = 10_000;
const MANY = 100_000;
const MAX_CPU_RATIO = 12;
const MAX_BYTES = 1000;

/** `rounds` of the short queue are averaged. A whole call costs far more, and so gets fewer. */
const PLANS: Record<Subject, { title: string; samples: number; rounds: number }> = {
  limiter: { title: 'SlidingWindowRateLimiter', samples: 5, rounds: 10 },
  array: { title: 'A bare array of promises', samples: 5, rounds: 10 },
  service: { title: "A service's gate (whole calls)", samples: 1, rounds: 1 },
};

/** Prints what a long queue costs, and says whether the limiter met its targets. */
export function benchQueue(repeats: number): Promise<boolean> {
  return withRig('queue-worker', async (run) => {
    const measure = async (subject: Subject): Promise<boolean> => {
      const plan = PLANS[subject];
      const judged = subject === 'limiter';
      const samples: QueueFigures[] = [];
      while (samples.length < repeats * plan.samples) {
        samples.push(await run<QueueFigures>(subject, FEW, MANY, plan.rounds));
      }
      const ratiosOf = (part: keyof CpuTime): number[] =>
        samples.map(({ few, many }) => many[part] / few[part]);
      const ratios = ratiosOf('drainMs');
      const bytes = median(samples.map(({ bytesEach }) => bytesEach));
      const met = median(ratios) <= MAX_CPU_RATIO && bytes < MAX_BYTES;
      printRow(
        plan.title,
        `${median(samples.map(({ few }) => few.drainMs)).toFixed(1)} ms`,
        `${median(samples.map(({ many }) => many.drainMs)).toFixed(1)} ms`,
        `${median(ratios).toFixed(1)}x`,
        range(ratios, 1, 'x'),
        `${median(ratiosOf('totalMs')).toFixed(1)}x`,
        bytes.toFixed(0),
        judged ? `drains in at most ${MAX_CPU_RATIO}x, under ${MAX_BYTES} bytes` : 'none',
        judged ? verdict(met) : '',
      );
      return met;
    };

    const sizes = [FEW, MANY].map((size) => `CPU to drain ${size.toLocaleString('en')}`);
    printHead(
      'Waiting in',
      ...sizes,
      'Ratio',
      'Range',
      'Ratio with filling',
      'Bytes per waiter',
      'Target',
      'Result',
    );
    const met = await measure('limiter');
    await measure('array');
    await measure('service');
    return met;
  });
}
