import { sleep } from '../helpers/promises';
import { hasRedis } from '../helpers/redis-server';
import { useFleet } from './fleet';

const fleet = useFleet();

for (const kind of ['a file', 'Redis'] as const) {
  (kind === 'Redis' && !hasRedis ? test.skip : test)(
    `four processes ride out tokens that last 6 s, through ${kind}`,
    async () => {
      await fleet.signIn(kind, {}, 6);
      const startedAt = Date.now();
      while (Date.now() - startedAt < 20_000) {
        expect(await fleet.ask('call', 5)).toEqual([]);
        await sleep(200);
      }
      const { tokenRequests, ...faults } = await fleet.provider.ask('counts');
      expect(faults).toEqual({ rejected: 0, revoked: 0 });
      expect(tokenRequests).toBeGreaterThan(3);
      expect(tokenRequests).toBeLessThanOrEqual(1 + (Date.now() - startedAt) / 3000);
    },
    90_000,
  );
}
