import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { createPacedFetch } from 'paceline/fetch';
import { RedisStore } from 'paceline/redis';
import { startTestApi } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { hasRedis, startRedis } from '../helpers/redis-server';
import { bundledRecipe } from './recipe';

const JOBS = 100;

(hasRedis ? it : it.skip)(
  'runs each job once through two BullMQ workers, though one is shut down, and leaves room for a click',
  async () => {
    const redis = await startRedis();
    const rateLimit = { limit: 20, windowMs: 4000, headers: 'draft-7' } as const;
    const api = await startTestApi({ rateLimit, workMs: 500 });
    const connection = new Redis(redis.url, { maxRetriesPerRequest: null });
    const queue = new Queue('calls', { connection });
    const script = bundledRecipe('Queue workers');
    const env = { ...process.env, REDIS_URL: redis.url };
    const workers = times(2, () => spawn(process.execPath, [script], { env, stdio: 'inherit' }));
    const until = async (isDone: () => unknown) => {
      for (let tries = 0; !(await isDone()); tries++, await sleep(20))
        expect(tries).toBeLessThan(3000);
    };
    const stop = (worker) => (worker.kill('SIGTERM'), once(worker, 'exit'));
    try {
      await until(async () => (await queue.getWorkersCount()) === 2);
      const job = (n) => ({ name: 'get', data: { tenant: `t${n % 3}`, url: `${api.url}/${n}` } });
      await queue.addBulk(times(JOBS, job));
      await until(async () => api.stats.accepted >= 18 && (await queue.getDelayedCount()) > 0);
      await sleep(200);

      const store = new RedisStore({ client: connection });
      await using web = createPacedFetch({ rateLimit: { store, reserve: 0.1 } });
      const click = await web.with({ priority: 1, maxWaitMs: 1000 })(`${api.url}/${JOBS}`);
      expect(click.status).toBe(200);

      await until(() => api.stats.accepted > 25 && api.stats.inFlight > 5);
      expect(await stop(workers[0])).toEqual([0, null]);
      await until(async () => (await queue.getCompletedCount()) === JOBS);
      expect(await stop(workers[1])).toEqual([0, null]);
      expect(api.stats).toMatchObject({ refused: 0, accepted: JOBS + 1 });
      expect(await queue.getFailedCount()).toBe(0);
    } finally {
      for (const worker of workers) worker.kill('SIGKILL');
      await queue.close();
      connection.disconnect();
      await Promise.all([api.close(), redis.stop()]);
    }
  },
  120_000,
);
