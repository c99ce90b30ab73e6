import nock from 'nock';
import { createClient, NotFoundError } from 'paceline';
import { closedUrl } from '../core/faults/support';

// nock patches Node's own modules, which outlive this file.
afterAll(() => nock.restore());

test('nock answers for the default adapter', async () => {
  const baseUrl = await closedUrl();
  const scope = nock(baseUrl, { reqheaders: { authorization: 'Bearer sk_test' } })
    .get('/things')
    .query({ page: 2 })
    .reply(503)
    .get('/things')
    .query({ page: 2 })
    .reply(200, [{ id: 1 }], { 'X-RateLimit-Limit': '10', 'X-RateLimit-Remaining': '7' })
    .post('/things', { name: 'a' })
    .reply(303, undefined, { Location: '/things/2' })
    .get('/things/2')
    .reply(404, { message: 'Gone already' });
  const client = createClient({ baseUrl, apiKey: 'sk_test', retry: { delayMs: 1 } });

  await expect(client.get('/things', { query: { page: 2 } })).resolves.toEqual([{ id: 1 }]);
  expect(client.getRateLimitRemaining()).toBe(7);
  await expect(client.post('/things', { name: 'a' })).rejects.toBeInstanceOf(NotFoundError);
  expect(scope.pendingMocks()).toEqual([]);
});
