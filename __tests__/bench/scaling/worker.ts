// Answers each question with the microseconds of CPU that a call takes under a load of that size.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AxiosAdapter } from 'axios';
import { Redis } from 'ioredis';
import { createClient, type RateLimitOptions, type RateLimitStore } from 'paceline';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';
import { createTestApi, withVirtualTime } from 'paceline/testing';
import { sleep, times } from '../../helpers/promises';
import { cpuMs, serve } from '../forked';

export type Load = keyof typeof LOADS;

export interface Question {
  load: Load;
  size: number;
  rounds: number;
  redisPort?: number;
}

/** Adds up the CPU of `work`, which gives the number of calls that it made. */
type Measure = (work: () => Promise<number>) => Promise<void>;

const NEVER_REACHED = 1_000_000;
const FILE_CALLS = 500;
/** Calls come too seldom for a slow link to gain by sending them together. */
const REDIS = { services: 8, partitions: 1000, calls: 16, gapMs: 300 };

/** A client whose server costs next to no CPU, so that it does not hide the client's. */
function connect(rateLimit: RateLimitOptions, headersFor: (url: string) => Record<string, string>) {
  const adapter: AxiosAdapter = async (config) => {
    await sleep(1);
    return { status: 204, statusText: '', headers: headersFor(config.url!), data: '', config };
  };
  return createClient({ baseUrl: 'https://api.paceline.test', rateLimit, axios: { adapter } });
}

/** The headers of a server whose window is the clock's minute, and is never used up. */
function roomyFigures(): Record<string, string> {
  const elapsedMs = Date.now() % 60_000;
  return {
    'x-ratelimit-limit': `${NEVER_REACHED}`,
    'x-ratelimit-remaining': `${NEVER_REACHED - 1 - elapsedMs}`,
    'x-ratelimit-reset': `${Math.ceil((60_000 - elapsedMs) / 1000)}`,
  };
}

/** If the store went down, calls would pass it by and look cheap, so that fails the run. */
const onStore = (store: RateLimitStore) =>
  connect(
    { requests: NEVER_REACHED, store, key: 'bench', failClosed: true, storeTimeoutMs: 30_000 },
    roomyFigures,
  );

const all = async (calls: Promise<unknown>[]): Promise<number> => (await Promise.all(calls)).length;

/** A word for each number, since digits in a path would be taken for an id. */
const wordFor = (index: number): string =>
  index.toString(16).replace(/\d/g, (digit) => 'ghijklmnop'[Number(digit)]!);

const LOADS = {
  /** A long queue, from which each reply names a bucket that is new. */
  buckets: ({ size }: Question, measure: Measure) =>
    withVirtualTime(() => {
      const client = connect({ requests: 100, windowMs: 1000, ratchet: false }, (url) => ({
        'x-ratelimit-bucket': url.split('/').at(-1)!,
        'x-ratelimit-limit': '5',
        'x-ratelimit-remaining': '4',
        'x-ratelimit-reset-after': '60',
      }));
      return measure(() => all(times(size, (index) => client.get(`/${wordFor(index)}`))));
    }),

  /** Each tenant has two calls in the queue. */
  tenants: ({ size }: Question, measure: Measure) =>
    withVirtualTime(() => {
      const client = connect({ requests: 100, windowMs: 1000 }, () => ({}));
      const call = (index: number) => client.get('/things', { tenant: `${index % size}` });
      return measure(() => all(times(2 * size, call)));
    }),

  /** All jobs run at once. Submissions and polls both count as calls. */
  jobs: ({ size }: Question, measure: Measure) =>
    withVirtualTime(() => {
      const api = createTestApi({
        rateLimit: { limit: 60, windowMs: 60_000, per: ({ headers }) => headers['x-account'] },
        jobs: { durationMs: ({ index }) => 20_000 + ((index * 7919) % 20_000) },
        workMs: 50,
        maxLogEntries: 0,
      });
      const client = createClient({ baseUrl: api.url, axios: { adapter: api.adapter } });
      const run = async (index: number): Promise<unknown> => {
        const options = { partition: `${index}`, headers: { 'x-account': `${index}` } };
        const accepted = await client.requestWithResponse('/jobs', { ...options, method: 'POST' });
        return client.fetchResults(client.parseStatusUrl(accepted), options);
      };
      return measure(() => all(times(size, run)).then(() => api.stats.received));
    }),

  /** One call at a time, to each partition in turn, once the file holds them all. */
  async file({ size }: Question, measure: Measure) {
    const folder = await mkdtemp(join(tmpdir(), 'paceline-bench-'));
    const client = onStore(new FileStore({ path: join(folder, 'budget.json') }));
    const call = (index: number) => client.get('/things', { partition: `${index % size}` });
    try {
      await all(times(size, call));
      await measure(async () => {
        for (let index = 0; index < FILE_CALLS; index++) await call(index);
        return FILE_CALLS;
      });
    } finally {
      await client.dispose();
      await rm(folder, { recursive: true });
    }
  },

  /** Services on one key with a long log, whose exchanges overlap on one store. Calls come at the same rate at any delay. */
  async redis({ redisPort: port }: Question, measure: Measure) {
    const link = new Redis({ host: '127.0.0.1', port });
    const store = new RedisStore({ client: link });
    const clients = times(REDIS.services, () => onStore(store));
    const call = (index: number) =>
      clients[index % clients.length]!.get('/things', { partition: `${index}` });
    await all(times(REDIS.partitions, call));
    const spaced = (count: number) =>
      all(times(count, (index) => sleep(index * REDIS.gapMs).then(() => call(index))));
    // Once each, the store reads a second copy of the log, and the snapshot that filling it called for.
    await spaced(REDIS.services);
    await measure(() => spaced(REDIS.calls));
    await all(clients.map((client) => client.dispose()));
    link.disconnect();
  },
};

async function answer(question: Question): Promise<number> {
  let spentMs = 0;
  let calls = 0;
  const measure: Measure = async (work) => {
    const before = cpuMs();
    calls += await work();
    spentMs += cpuMs() - before;
  };
  for (let round = 0; round < question.rounds; round++)
    await LOADS[question.load](question, measure);
  return (1000 * spentMs) / calls;
}

void serve(async () => ({ answer }));
