import { sleep } from '../helpers/promises';
import { hasRedis } from '../helpers/redis-server';
import { useFleet } from './fleet';

const fleet = useFleet();
const counts = () => fleet.provider.ask('counts');

for (const kind of ['a file', 'Redis'] as const) {
  (kind === 'Redis' && !hasRedis ? test.skip : test)(
    `four processes keep one grant in ${kind}, though the lock's holder is killed`,
    async () => {
      await fleet.signIn(kind, { lockTimeoutMs: 2000 });
      expect(await fleet.ask('call', 10)).toEqual([]);
      expect(await counts()).toEqual({ tokenRequests: 1, rejected: 0, revoked: 0 });

      await fleet.provider.ask('revokeAccess');
      const held = fleet.provider.ask('holdNext');
      await counts();
      const outcomes = Promise.allSettled(fleet.clients.map((client) => client.ask('call', 10)));
      const holder = Number(await held);
      const [killed] = fleet.clients.splice(
        fleet.clients.findIndex(({ pid }) => pid === holder),
        1,
      );
      killed.kill();
      expect((await outcomes).flatMap(({ value }) => (value ? [value] : []))).toEqual([[], [], []]);
      expect(await counts()).toMatchObject({ tokenRequests: 2, revoked: 0 });
    },
    60_000,
  );
}

test.each(['body', 'basic'])(
  'four processes share one token of the client, with its secret sent as %s',
  async (clientAuth) => {
    await fleet.signIn('a file', { refreshToken: undefined, clientAuth });
    expect(await fleet.ask('call', 2)).toEqual([]);
    expect(await counts()).toEqual({ tokenRequests: 1, rejected: 0, revoked: 0 });
  },
);

test('a refresh token that is used twice ends the grant, and calls say to sign in', async () => {
  const { url, refreshToken } = await fleet.signIn('a file');
  await fleet.ask('call', 1);
  const client = { client_id: 'app', client_secret: 'the-client_secret' };
  const form = { ...client, grant_type: 'refresh_token', refresh_token: refreshToken };
  await fetch(`${url}/token`, { method: 'POST', body: new URLSearchParams(form) });
  expect(await counts()).toMatchObject({ revoked: 1 });
  expect(await fleet.ask('call', 1)).toEqual(Array(4).fill('SIGN_IN_REQUIRED'));
});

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
