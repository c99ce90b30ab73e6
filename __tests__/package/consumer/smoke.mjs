// Runs in a project that has installed the package. The arguments are the entry points to load.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const require = createRequire(import.meta.url);
const loaders = { esm: (name) => import(name), cjs: async (name) => require(name) };
const copies = { esm: await import('paceline'), cjs: require('paceline') };
assert.notEqual(copies.esm.SdkError, copies.cjs.SdkError, 'The two builds should both be tested');

for (const name of process.argv.slice(2)) {
  const [esm, cjs] = [await import(name), require(name)].map((entry) => Object.keys(entry).sort());
  assert.ok(esm.length > 0, `${name} exports nothing`);
  assert.deepEqual(esm, cjs, `${name} differs between ESM and CJS`);
}

for (const load of Object.values(loaders)) {
  const { CoreService } = await load('paceline');
  const { FileStore } = await load('paceline/file');
  const { SharpApiCoreService } = await load('paceline/sharpapi');
  const { startTestApi } = await load('paceline/testing');
  const api = await startTestApi({
    apiKey: 'smoke-key',
    rateLimit: { limit: 5, windowMs: 1000, headers: 'draft-8' },
    jobs: { pendingPolls: 1 },
  });
  const folder = mkdtempSync(join(tmpdir(), 'paceline-smoke-'));
  try {
    class Echo extends CoreService {
      async echo(body) {
        return this.fetchResults(
          this.parseStatusUrl(await this.makeRequest('POST', '/jobs', body)),
        );
      }
    }
    const store = new FileStore({ path: join(folder, 'budget.json') });
    const options = { baseUrl: api.url, apiKey: 'smoke-key', polling: { intervalMs: 10 } };
    const echo = new Echo({ ...options, rateLimit: { store, storeTimeoutMs: 10_000 } });
    const jobs = await Promise.all([1, 2, 3].map((n) => echo.echo({ n })));
    assert.deepEqual(
      jobs.map(({ result }) => result.n),
      [1, 2, 3],
    );
    assert.deepEqual([api.stats.refused, echo.getStats().storeOutages], [0, 0]);
    await echo.dispose();

    api.failNext({ status: 429 });
    const vendor = new SharpApiCoreService({ ...options, retry: false });
    assert.ok(vendor instanceof CoreService, 'Entry points should share one copy of the classes');
    const error = await vendor.get('/jobs/1').catch((thrown) => thrown);
    for (const [format, { RateLimitError, NotFoundError, isApiError }] of Object.entries(copies)) {
      const { SharpApiError } = await loaders[format]('paceline/sharpapi');
      assert.ok(error instanceof RateLimitError && error instanceof SharpApiError);
      assert.ok(isApiError(error) && !(error instanceof NotFoundError));
    }
  } finally {
    await api.close();
    rmSync(folder, { recursive: true });
  }
}
console.log('ok');
