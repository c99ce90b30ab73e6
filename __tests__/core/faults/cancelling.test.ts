import { getEventListeners } from 'node:events';
import { DisposedError } from 'paceline';
import type { TestApiOptions } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { onEachTransport, startApi, until, type Options } from './support';

const HOUR_MS = 3_600_000;
const never = () => new Promise<never>(() => undefined);
const slowRetry = { retry: { delayMs: HOUR_MS, maxDelayMs: HOUR_MS, jitter: false } };

onEachTransport((connect) => {
  /** Each wait lasts an hour or for ever, so only the abort can end it. */
  const waits: [string, TestApiOptions, Options, 'sent' | 'retry' | 'begun'][] = [
    ['a response', { faults: ['hang'] }, {}, 'sent'],
    ['the rest of a body', { faults: ['stall'] }, {}, 'sent'],
    ['a backoff', { faults: [{ status: 503 }] }, slowRetry, 'retry'],
    ['a pause after a 429', { faults: [{ status: 429 }] }, slowRetry, 'retry'],
    ['a key', {}, { apiKey: never }, 'begun'],
    ['a refresh', { apiKey: 'right' }, { apiKey: 'wrong', auth: { refresh: never } }, 'sent'],
    ['a hook', {}, { plugins: [{ name: 'slow', beforeRequest: never }] }, 'begun'],
  ];
  test.each(waits)('an abort ends the wait for %s', async (_wait, script, options, stage) => {
    const api = await startApi(script);
    const client = connect(api.url, { timeoutMs: HOUR_MS, ...options });
    const controller = new AbortController();
    const call = failureOf(client.get('/', { signal: controller.signal }));
    if (stage === 'retry') await new Promise((resolve) => client.on('retry', resolve));
    else
      await until(() => (stage === 'sent' ? api.requests.length : client.getStats().inFlight) > 0);

    const reason = { why: 'the user left' };
    controller.abort(reason);

    expect(await call).toBe(reason);
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    await until(() => api.stats.inFlight + client.getStats().inFlight === 0);
    expect(client.getStats().waiting).toBe(0);
  });

  test('an abort ends the wait between polls', async () => {
    const api = await startApi({ jobs: { durationMs: Infinity } });
    const client = connect(api.url, { polling: { intervalMs: HOUR_MS, timeoutMs: 2 * HOUR_MS } });
    const statusUrl = client.parseStatusUrl(await client.makeRequest('POST', '/jobs', {}));
    const controller = new AbortController();
    client.on('poll', () => setImmediate(() => controller.abort('stop')));
    await expect(client.fetchResults(statusUrl, { signal: controller.signal })).rejects.toBe(
      'stop',
    );
  });

  test('an aborted call gives up its place, in the queue or in flight', async () => {
    const api = await startApi({ faults: ['hang'] });
    const client = connect(api.url, { rateLimit: { maxConcurrent: 1 } });
    const [out, queued] = [new AbortController(), new AbortController()];
    const calls = Promise.allSettled([
      client.get('/out', { signal: out.signal }),
      client.get('/queued', { signal: queued.signal }),
      client.get('/last'),
    ]);
    await until(() => api.requests.length === 1);
    queued.abort();
    out.abort();
    expect((await calls).map(({ status }) => status)).toEqual([
      'rejected',
      'rejected',
      'fulfilled',
    ]);
    expect(api.requests.map(({ path }) => path)).toEqual(['/out', '/last']);
  });

  test('a call that is aborted before it has a connection is never sent', async () => {
    const api = await startApi();
    const client = connect(api.url);
    const controller = new AbortController();
    client.http.interceptors.request.use((config) => {
      process.nextTick(() => controller.abort('late'));
      return config;
    });
    await expect(client.post('/a', {}, { signal: AbortSignal.abort('early') })).rejects.toBe(
      'early',
    );
    await expect(client.post('/b', {}, { signal: controller.signal })).rejects.toBe('late');
    await client.get('/c');
    expect(api.requests.map(({ path }) => path)).toEqual(['/c']);
  });

  test('calls that share a signal add one listener, and leave none', async () => {
    const api = await startApi({
      faults: ({ index }) => (index % 7 ? undefined : { status: 404 }),
    });
    const client = connect(api.url, { rateLimit: { maxConcurrent: 8 } });
    const { signal } = new AbortController();
    const calls = Array.from({ length: 60 }, () => client.get('/', { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.allSettled(calls);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test('dispose rejects what is queued or comes later, and lets what is out finish', async () => {
    let answer!: () => void;
    const reply = new Promise<object>((resolve) => (answer = () => resolve({ body: [1] })));
    const api = await startApi({ routes: { 'GET /slow': () => reply } });
    const client = connect(api.url, { rateLimit: { maxConcurrent: 1 } });
    const out = client.get('/slow');
    const queued = [failureOf(client.get('/a')), failureOf(client.get('/b'))];
    await until(() => api.requests.length === 1);

    await client.dispose();

    for (const error of await Promise.all([...queued, failureOf(client.get('/c'))])) {
      expect(error).toBeInstanceOf(DisposedError);
    }
    answer();
    await expect(out).resolves.toEqual([1]);
    expect(api.requests).toHaveLength(1);
  });
});
