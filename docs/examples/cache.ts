import { createCachePlugin, createClient } from 'paceline';
import { startTestApi } from 'paceline/testing';

async function main(): Promise<void> {
  const api = await startTestApi({
    routes: {
      'GET /users/1': ({ headers }) =>
        headers['if-none-match'] === '"v1"'
          ? { status: 304 }
          : { headers: { etag: '"v1"' }, body: { name: 'Ada' } },
    },
  });
  // With no TTL, each call that does not share a request revalidates.
  const cache = createCachePlugin({ ttlMs: 0 });
  const client = createClient({ baseUrl: api.url, plugins: [cache] });
  const getUser = (): Promise<unknown> => client.get('/users/1', { tags: ['user'] });
  const report = (step: string): void =>
    console.log(
      step,
      api.requests.map(({ status }) => status),
    );

  await Promise.all(Array.from({ length: 10 }, getUser));
  report('ten calls at once:');
  await getUser();
  report('one more:');
  await cache.invalidateByTag('user');
  await getUser();
  report('after invalidation:');
  await api.close();
}

void main();
