import { describePacing, DisposedError } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { createTestApi } from 'paceline/testing';
import { failureOf, sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';
import { WRAPPERS } from './both';

describe.each(WRAPPERS)('%s', (_, connect) => {
  /** On an API that allows 10 in 10 s. `at` gives the second at which a call ended. */
  function setUp(rateLimit = {}) {
    const limit = { limit: 10, windowMs: 10_000, headers: 'draft-7' } as const;
    const api = createTestApi({ latencyOutMs: 10, rateLimit: limit });
    const { client, send } = connect(api.adapter, { rateLimit });
    const startedAt = performance.now();
    const at = async (...args: Parameters<typeof send>) => {
      expect((await send(...args)).status).toBe(200);
      return Math.floor((performance.now() - startedAt) / 1000);
    };
    const batch = (calls: number, options = {}) =>
      Promise.all(times(calls, () => at('/x', undefined, options)));
    return { api, client, send, at, batch };
  }

  it.each([
    ['next', {}, { priority: 1 }, 10],
    ['at once with a reserve', { reserve: 0.1 }, { priority: 1 }, 1],
    ['by priorityFor', { priorityFor: ({ body }) => body?.urgency }, {}, 10],
    ['as another tenant', {}, { tenant: 'small' }, 10],
    ['by tenantFor', { tenantFor: ({ body }) => body?.user }, {}, 10],
  ])('lets a click go %s', (_how, rateLimit, options, second) =>
    virtual(async () => {
      const { api, at, batch } = setUp(rateLimit);
      const backlog = batch(50);
      await sleep(1000);
      expect(await at('/x', { urgency: 1, user: 'small' }, options)).toBe(second);
      await backlog;
      expect(api.stats.refused).toBe(0);
    })(),
  );

  it(
    'takes a cost and a partition',
    virtual(async () => {
      const { client, batch } = setUp({ requests: 4, windowMs: 1000, ratchet: false });
      expect(await batch(3, { cost: 2, partition: 'shop' })).toEqual([0, 0, 1]);
      expect(describePacing(client).quotas).toContainEqual(
        expect.objectContaining({ partition: 'shop' }),
      );
    }),
  );

  it(
    'answers at once with the wait, counting the calls ahead, if that is over maxWaitMs',
    virtual(async () => {
      const { api, send, batch } = setUp();
      const backlog = batch(35);
      await sleep(1000);
      const { status, headers } = await send('/x', undefined, { maxWaitMs: 5000 });
      expect([status, headers['x-should-retry'], api.stats.received]).toEqual([429, 'false', 10]);
      expect(Math.abs(Number(headers['retry-after-ms']) - 29_000)).toBeLessThan(10_000);
      await backlog;
    }),
  );

  it(
    'describes who waits, also through with()',
    virtual(async () => {
      const { client, batch } = setUp();
      const backlog = batch(25);
      await sleep(1000);
      const description = describePacing(client.with({ priority: 1 }));
      expect(description).toMatchObject({ waiting: 15, oldestWaitMs: 1000 });
      expect(description.quotas).toMatchObject([{ origin: 'https://api.test', limit: 10 }]);
      await backlog;
    }),
  );

  it(
    'takes no new call during a drain, and ends those that outlast it',
    virtual(async () => {
      const { client, send } = setUp();
      const calls = Promise.allSettled(times(30, () => send('/x')));
      await sleep(1000);
      const disposal = client.dispose({ drainMs: 12_000 });
      expect(await failureOf(send('/x'))).toBeInstanceOf(DisposedError);
      await disposal;
      const results = (await calls).map((call) => call['value']?.status ?? call['reason'].code);
      expect(results).toEqual(times(30, (n) => (n < 20 ? 200 : 'DISPOSED')));
    }),
  );

  it('names a wrong option of with()', () => {
    const { client } = setUp();
    expect(() => client.with({ priority: '1' } as never)).toThrow('priority must be');
    expect(() => client.with({ tennant: 'a' } as never)).toThrow('Did you mean tenant?');
  });
});

it(
  'follows a redirect during a drain and past maxWaitMs, since its first hop was sent',
  virtual(async () => {
    const paced = createPacedFetch({
      rateLimit: { minTimeMs: 1000, maxWaitMs: 0 },
      fetch: async (url) =>
        String(url).endsWith('/a') ? Response.redirect('https://api.test/b', 303) : new Response(),
    });
    const call = paced('https://api.test/a', { method: 'POST' });
    await paced.dispose({ drainMs: 5000 });
    expect((await call).status).toBe(200);
  }),
);
