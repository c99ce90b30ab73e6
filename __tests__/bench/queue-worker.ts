// One sample of the queue benchmark, in a process of its own.
// Arguments: `<subject> <url> <few> <many> <rounds>`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createClient, SlidingWindowRateLimiter } from 'paceline';

export type Subject = keyof typeof SUBJECTS;

export interface QueueFigures {
  fewMs: number;
  manyMs: number;
  bytesEach: number;
}

interface Queue {
  limiter: SlidingWindowRateLimiter;
  join(): Promise<unknown>;
}

const LIMIT = 1000;
const DRAINING_WINDOW_MS = 10;
const HOLDING_WINDOW_MS = 3_600_000;

const [subject, baseUrl = '', ...sizes] = process.argv.slice(2);

const SUBJECTS = {
  limiter(windowMs: number): Queue {
    const limiter = new SlidingWindowRateLimiter(LIMIT, windowMs / 1000);
    return { limiter, join: () => limiter.waitIfNeeded() };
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
    return { limiter: service.getRateLimiter(), join: () => service.get('/') };
  },
};

/** A queue whose window is spent, so that all who join it wait. */
async function spentQueue(windowMs: number): Promise<Queue> {
  const queue = SUBJECTS[subject as Subject](windowMs);
  await queue.limiter.waitIfNeeded({ cost: LIMIT });
  return queue;
}

function joinAll(queue: Queue, waiters: number): Promise<unknown>[] {
  return Array.from({ length: waiters }, () => queue.join());
}

/** The mean CPU to fill and drain a queue, garbage collection and its threads included. */
async function cpuMs(waiters: number, rounds: number): Promise<number> {
  gc!();
  const before = process.cpuUsage();
  for (let round = 0; round < rounds; round++) {
    await Promise.all(joinAll(await spentQueue(DRAINING_WINDOW_MS), waiters));
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / rounds;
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
  await cpuMs(few, rounds); // Warms the compiler, which would otherwise flatter the ratio.
  const figures: QueueFigures = {
    fewMs: await cpuMs(few, rounds),
    manyMs: await cpuMs(many, 1),
    bytesEach: await bytesEach(many),
  };
  // The last queue is still waiting, and would keep the process alive.
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}

void main();
