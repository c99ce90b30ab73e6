// Runs one scenario, prints its outcome, and leaves it to Node to decide when to exit.
import { createClient, type ServiceOptions } from 'paceline';
import { TRANSPORTS, type TransportName } from './transports';

const HOUR_MS = 3_600_000;
const [transport, scenario, baseUrl] = process.argv.slice(2) as [TransportName, string, string];

function connect(options: Partial<ServiceOptions> = {}) {
  return createClient({
    baseUrl,
    timeoutMs: HOUR_MS,
    deadlineMs: 2 * HOUR_MS,
    ...TRANSPORTS[transport](),
    ...options,
  });
}

const scenarios: Record<string, () => Promise<void>> = {
  /** In each of these waits, nothing but the wait itself keeps the process alive. */
  async waits() {
    const paced = connect({ rateLimit: { requests: 1, windowMs: 100 } });
    await Promise.all([paced.get('/ok'), paced.get('/ok')]);
    const client = connect({
      retry: { delayMs: 100, jitter: false },
      polling: { intervalMs: 100 },
    });
    await client.get('/once/503');
    await client.get('/once/429');
    await client.fetchResults(client.parseStatusUrl(await client.makeRequest('POST', '/jobs', {})));
  },

  /** Each step leaves an hour on some clock, and no service is disposed but the last. */
  async idle() {
    const soon = () => ({ signal: AbortSignal.timeout(50) });
    const ignore = () => undefined;
    const full = connect({ rateLimit: { requests: 1, windowMs: HOUR_MS } });
    await full.get('/ok');
    await full.get('/ok', soon()).catch(ignore);
    await connect().get('/pause').catch(ignore);
    await connect().get('/hang', soon()).catch(ignore);
    await connect({ retry: { delayMs: HOUR_MS, jitter: false } })
      .get('/once/503', soon())
      .catch(ignore);
    const stream = await connect().get<AsyncIterable<unknown>>('/ok', { responseType: 'stream' });
    for await (const chunk of stream) void chunk;
    const disposed = connect({ rateLimit: { requests: 1, windowMs: HOUR_MS } });
    await disposed.get('/ok');
    await Promise.all([disposed.get('/ok').catch(ignore), disposed.dispose()]);
  },
};

void scenarios[scenario]!().then(() => console.log('finished'));
