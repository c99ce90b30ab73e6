// Fails by an assertion, or by not exiting. It runs outside Jest, whose sandbox is several times slower.
import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { createClient, SdkError, type RequestOptions } from 'paceline';
import { startTestApi, type TestFault } from 'paceline/testing';
import { TRANSPORTS, until, type TransportName } from './transports';

const SEED = 20_261;
const WORKERS = 48;
const SLOTS = 40;
const MAX_RETRIES = 3;
const KEY = 'sk_fault_run_0123456789';
const ABORTED = new Error('aborted by the caller');

/** `abort` has the caller give up while the server holds the request. */
const FAULTS: Record<string, TestFault> = {
  ...{ reset: 'reset', resetAfter: 'reset-after', cutShort: 'cut-short', hang: 'hang' },
  ...{ stall: 'stall', html: 'html', malformed: 'malformed-json', abort: 'hang' },
  unavailable: { status: 503, body: '<html><title>Down</title></html>' },
  refused: { status: 429, headers: { 'retry-after': 0 } },
  badGzip: { headers: { 'content-encoding': 'gzip' }, body: 'not gzip' },
  tooLarge: { headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.alloc(100_000)) },
};
const RETRIED = ['reset', 'resetAfter', 'cutShort', 'hang', 'stall', 'unavailable', 'refused'];

/** A call's faults are fixed beforehand, so the run does not depend on the order of arrival. */
const callPlan = fc.record({
  kind: fc.constantFrom('read', 'write', 'keyedWrite'),
  faults: fc.oneof(
    { weight: 7, arbitrary: fc.constant<string[]>([]) },
    {
      weight: 1,
      arbitrary: fc.array(fc.constantFrom(...Object.keys(FAULTS), 'redirect'), {
        minLength: 1,
        maxLength: 5,
      }),
    },
  ),
});

/** Whether the call should succeed, by the retry rules. */
function survives({ kind, faults }: { kind: string; faults: string[] }) {
  let retries = 0;
  let redirected = false;
  return faults.every((fault) => {
    if (fault === 'redirect') return (redirected = true);
    const safe = kind !== 'write' || (fault === 'refused' && !redirected);
    return safe && RETRIED.includes(fault) && ++retries <= MAX_RETRIES;
  });
}

async function run(transport: TransportName, count: number) {
  const plans = fc
    .sample(callPlan, { seed: SEED, numRuns: count, unbiased: true })
    .map((plan) => ({ ...plan, arrivals: 0, writes: 0, abort: () => {} }));
  const met = new Set<string | undefined>();
  const api = await startTestApi({
    apiKey: KEY,
    maxLogEntries: 1,
    faults({ path }) {
      const plan = plans[Number(path.slice(1))]!;
      const fault = plan.faults[plan.arrivals++];
      met.add(fault);
      if (fault === 'abort') plan.abort();
      return fault === 'redirect' ? { redirect: path, status: 307 } : FAULTS[fault!];
    },
    routes: {
      '* /:id': ({ params, method }) => {
        if (method === 'POST') plans[Number(params.id)]!.writes++;
        return { body: { id: Number(params.id) } };
      },
    },
  });
  const client = createClient({
    ...TRANSPORTS[transport](),
    baseUrl: api.url,
    apiKey: KEY,
    rateLimit: { requests: 1_000_000, maxConcurrent: SLOTS },
    retry: { maxRetries: MAX_RETRIES, delayMs: 1 },
    retryBudget: Infinity,
    maxResponseBytes: 10_000,
    timeoutMs: 120_000,
  });
  const shared = new AbortController().signal;

  const wrong: unknown[] = [];
  async function call(id: number) {
    const plan = plans[id]!;
    const options: RequestOptions<unknown> = { signal: shared };
    if (plan.kind !== 'read') Object.assign(options, { method: 'POST', body: { id } });
    if (plan.kind === 'keyedWrite') options.idempotencyKey = true;
    if (plan.faults.includes('abort')) {
      const controller = new AbortController();
      plan.abort = () => controller.abort(ABORTED);
      options.signal = controller.signal;
    }
    // On a busy machine a short limit can end a healthy attempt too, so either outcome will do.
    const hurried = plan.faults.includes('hang') || plan.faults.includes('stall');
    if (hurried) options.timeoutMs = 600;
    try {
      const result = await client.request(`/${id}`, options);
      if ((result as { id: number }).id !== id || !(hurried || survives(plan)))
        wrong.push({ plan, result });
    } catch (error) {
      const typed = error instanceof SdkError || error === ABORTED;
      if (!typed || (!hurried && survives(plan))) wrong.push({ plan, error });
    }
  }
  let next = 0;
  await Promise.all(
    Array.from({ length: WORKERS }, async () => {
      while (next < count) await call(next++);
    }),
  );

  assert.deepEqual(wrong, []);
  assert.deepEqual(met, new Set([...Object.keys(FAULTS), 'redirect', undefined]));
  const repeated = plans.filter(({ kind, writes }) => kind === 'write' && writes > 1);
  assert.deepEqual(repeated, []);
  const { calls, inFlight, waiting } = client.getStats();
  assert.deepEqual({ inFlight, waiting }, { inFlight: 0, waiting: 0 });
  assert.deepEqual(getEventListeners(shared, 'abort'), []);
  assert(!process.getActiveResourcesInfo().includes('Timeout'), 'A timer is left');
  // A socket may be left only if it is idle, in a pool no larger than the load called for.
  await until(() => api.stats.inFlight === 0 && api.openSockets <= 2 * WORKERS);

  // No slot was lost if as many calls as there are slots can be out at once.
  api.failNext(...Array<TestFault>(SLOTS).fill('hang'));
  const last = new AbortController();
  const probes = Array.from({ length: SLOTS }, () => client.get('/0', { signal: last.signal }));
  await until(() => api.stats.inFlight === SLOTS);
  last.abort();
  await Promise.allSettled(probes);
  await api.close();
  console.log(`${calls} calls settled`);
}

void run(process.argv[2] as TransportName, Number(process.argv[3]));
