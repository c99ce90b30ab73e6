import type { ServiceStats } from 'paceline';
import { startTestApi } from 'paceline/testing';
import { runFleet } from './fleet';
import { describeRedis, useRedis } from './redis-clients';
import { useTempFolder } from './temp-folder';

jest.setTimeout(120_000);

function sharesAcrossProcesses(where: () => object) {
  it('hands out each slot exactly once', async () => {
    const reports = await runFleet(3, 'contender.ts', { ...where(), size: 300 });
    const marks = (reports.flat() as number[]).sort((a, b) => a - b);
    expect(marks).toEqual(Array.from({ length: 300 }, (_, index) => index + 1));
  });

  it('keeps three services within one allowance', async () => {
    const api = await startTestApi({ rateLimit: { limit: 12, windowMs: 1000 } });
    try {
      const rateLimit = { requests: 12, windowMs: 1000, storeTimeoutMs: 60_000 };
      const input = { ...where(), baseUrl: api.url, calls: 10, rateLimit };
      const stats = (await runFleet(3, 'worker.ts', input)) as ServiceStats[];
      expect(api.stats).toMatchObject({ accepted: 30, refused: 0 });
      expect(stats.map(({ storeOutages }) => storeOutages)).toEqual([0, 0, 0]);
    } finally {
      await api.close();
    }
  });
}

describe('processes on one FileStore', () => {
  const temp = useTempFolder();
  sharesAcrossProcesses(() => ({ path: temp.path }));
});

describeRedis('processes on one Redis', () => {
  const redis = useRedis();
  sharesAcrossProcesses(() => ({ redisUrl: redis.server.url }));
});
