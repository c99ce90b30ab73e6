// One sample of the queue benchmark, in a process of its own.
// Arguments: `<subject> <url> <few> <many> <rounds>`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createClient, SlidingWindowRateLimiter } from 'paceline';
import { cpuMs } from './forked';

export type Subject = keyof typeof SUBJECTS;

export interface CpuTime {
  totalMs: number;
  /** The part after the last waiter was made. */
  drainMs: number;
}

export interface QueueFigures {
  few: CpuTime;
  many: CpuTime;
  bytesEach: number;
}

interface Queue {
  /** Takes the whole window, so that all who join wait. */
  spend(): unknown;
  join(): Promise<unknown>;
}

const LIMIT = 1000;
const DRAINING_WINDOW_MS = 10;
const HOLDING_WINDOW_MS = 3_600_000;

const [subject, baseUrl = '', ...sizes] = process.argv.slice(2);

const SUBJECTS = {
  limiter(windowMs: number): Queue {
    const limiter = new SlidingWindowRateLimiter(LIMIT, windowMs / 1000);
    return {
      spend: () => limiter.waitIfNeeded({ cost: LIMIT }),
      join: () => limiter.waitIfNeeded(),
    };
  },
  service(windowMs: number): Queue {
    const service = createClient({
      baseUrl,
      rateLimit: { requests: LIMIT, windowMs },
      // Answers at once, so that no socket is measured.
      axios: {
        adapter: async (config) => ({ status: 204, statusText: '', headers: {}, data: '', config }),
      },
    });
    return {
      spend: () => service.getRateLimiter().waitIfNeeded({ cost: LIMIT }),
      join: () => service.get('/'),
    };
  },
  /** The least that any queue of promises must do, to show what the engine itself adds. */
  array(windowMs: number): Queue {
    const waiters: (() => void)[] = [];
    const release = (): void => {
      for (const resolve of waiters.splice(-LIMIT)) resolve();
      if (waiters.length > 0) setTimeout(release, windowMs);
    };
    return {
      spend: () => void setTimeout(release, windowMs),
      join: () => new Promise<void>((resolve) => waiters.push(resolve)),
    };
  },
};

async function spentQueue(windowMs: number): Promise<Queue> {
  const queue = SUBJECTS[subject as Subject](windowMs);
  await queue.spend();
  return queue;
}

function joinAll(queue: Queue, waiters: number): Promise<unknown>[] {
  return Array.from({ length: waiters }, () => queue.join());
}

/** The mean CPU to fill and drain a queue. */
async function timeQueue(waiters: number, rounds: number): Promise<CpuTime> {
  gc!();
  const start = cpuMs();
  let drainMs = 0;
  for (let round = 0; round < rounds; round++) {
    const drained = Promise.all(joinAll(await spentQueue(DRAINING_WINDOW_MS), waiters));
    const filled = cpuMs();
    await drained;
    drainMs += cpuMs() - filled;
  }
  return { totalMs: (cpuMs() - start) / rounds, drainMs: drainMs / rounds };
}

function heapBytes(): number {
  gc!();
  return process.memoryUsage().heapUsed;
}

async function bytesEach(waiters: number): Promise<number> {
  const queue = await spentQueue(HOLDING_WINDOW_MS);
  const before = heapBytes();
  const waiting = joinAll(queue, waiters);
  await nextTurn();
  return (heapBytes() - before) / waiting.length;
}

async function main(): Promise<void> {
  const [few, many, rounds] = sizes.map(Number) as [number, number, number];
  await timeQueue(few, 3 * rounds); // Warms the compiler, which would otherwise flatter the ratio.
  const figures: QueueFigures = {
    few: await timeQueue(few, (rounds * many) / few),
    many: await timeQueue(many, rounds),
    bytesEach: await bytesEach(many),
  };
  // The last queue is still waiting, and would keep the process alive.
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}

void main();
