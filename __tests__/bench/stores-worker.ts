/** One process of a fleet. It runs each task that its parent sends, and answers with a count. */
import { createRequire } from 'node:module';
import { Redis } from 'ioredis';
import type * as Main from 'paceline';
import type { Claim, RateLimitStore, Settlement, Ticket } from 'paceline';
import type * as Stores from 'paceline/redis';

type Build = typeof Main & typeof Stores;

export type Task = { build: string; redisPort: number; key: string } & (
  | { kind: 'service' | 'store'; atOnce: number; durationMs: number }
  | { kind: 'paced'; baseUrl: string; calls: number; requests: number; windowMs: number }
);

/** Never reached, so that the store alone sets the pace. */
const LIMIT = 1e9;
const WINDOW_MS = 60_000;
const load = createRequire(__filename);
const clients = new Map<number, Redis>();

/** Asks for `atOnce` admissions in each exchange, and settles them in the next. */
async function askStore(store: RateLimitStore, key: string, atOnce: number, endAt: number) {
  const limits = [{ bucket: 'default', size: LIMIT, ratchet: true, windowMs: WINDOW_MS }];
  const claim: Claim = { cost: 1, limits, budgets: ['default'], probe: false };
  const claims = Array.from({ length: atOnce }, () => claim);
  let settlements: Settlement[] = [];
  let admitted = 0;
  while (performance.now() < endAt) {
    const verdicts = await store.exchange(key, { settlements, claims });
    settlements = verdicts
      .filter((verdict): verdict is Ticket => 'sentAt' in verdict)
      .map((ticket) => ({ claim, ticket, answer: { bucket: 'default', flightMs: 1 } }));
    admitted += settlements.length;
  }
  return admitted;
}

/** The headers of a server whose window is the clock's minute, and is never used up. */
function figures(): Record<string, string> {
  const elapsedMs = Date.now() % WINDOW_MS;
  return {
    'x-ratelimit-limit': `${LIMIT}`,
    'x-ratelimit-remaining': `${LIMIT - 1 - elapsedMs}`,
    'x-ratelimit-reset': `${Math.ceil((WINDOW_MS - elapsedMs) / 1000)}`,
  };
}

async function run(task: Task): Promise<number> {
  const { CoreService, RedisStore } = load(task.build) as Build;
  const { redisPort: port, key } = task;
  if (!clients.has(port)) clients.set(port, new Redis({ host: '127.0.0.1', port }));
  const store = new RedisStore({ client: clients.get(port)! });
  if (task.kind === 'store') {
    return askStore(store, key, task.atOnce, performance.now() + task.durationMs);
  }

  class Things extends CoreService {}
  // An outage would let calls through uncounted, so it must fail the run.
  const shared = { store, key, failClosed: true, storeTimeoutMs: 30_000 };
  if (task.kind === 'paced') {
    const { baseUrl, calls, requests, windowMs } = task;
    const rateLimit = { ...shared, requests, windowMs };
    const things = new Things({ baseUrl, rateLimit, axios: { proxy: false } });
    const results = await Promise.allSettled(Array.from({ length: calls }, () => things.get('/')));
    await things.dispose();
    return results.filter(({ status }) => status === 'fulfilled').length;
  }

  const things = new Things({
    baseUrl: 'http://127.0.0.1',
    rateLimit: { ...shared, requests: LIMIT, windowMs: WINDOW_MS },
    axios: {
      adapter: async (config) => ({
        status: 200,
        statusText: '',
        headers: figures(),
        data: '',
        config,
      }),
    },
  });
  const endAt = performance.now() + task.durationMs;
  let admitted = 0;
  const keepCalling = async () => {
    for (; performance.now() < endAt; admitted++) await things.get('/');
  };
  await Promise.all(Array.from({ length: task.atOnce }, keepCalling));
  await things.dispose();
  return admitted;
}

process.on('disconnect', () => process.exit());
process.on('message', (task: Task) => void run(task).then((count) => process.send!(count)));
process.send!('ready');
