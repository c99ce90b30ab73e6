// Bundled for a browser. `globalThis.smoke` runs against the API that served the page.
import { CoreService, createCachePlugin, isNotFoundError } from 'paceline';
import { SharpApiService } from 'paceline/sharpapi';

class Echo extends CoreService {}

globalThis.smoke = async () => {
  const echo = new Echo({
    baseUrl: location.origin,
    apiKey: 'smoke-key',
    polling: { intervalMs: 10 },
    plugins: [createCachePlugin()],
  });
  const submit = async (n) => echo.parseStatusUrl(await echo.makeRequest('POST', '/jobs', { n }));
  const results = [];
  for await (const { job } of echo.runJobs([1, 2, 3], submit)) results.push(job.result.n);
  await echo.get('/plain');
  return {
    results: results.sort(),
    cached: (await echo.requestWithResponse('/plain')).meta['cache.served'],
    uploaded: (await echo.makeRequest('POST', '/upload', {}, new Blob(['hello']))).data,
    notFound: await echo.get('/nowhere').catch(isNotFoundError),
    vendor: new SharpApiService('key') instanceof CoreService,
  };
};
