import { RateLimitError, TimeoutError } from 'paceline';
import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const to = (location: string, headers = {}, status = 302) => ({
  status,
  headers: { location, ...headers },
});
const spentFor = (seconds: number) => ({
  'x-ratelimit-limit': 5,
  'x-ratelimit-remaining': 0,
  'x-ratelimit-reset': seconds,
});
const routes = { 'GET /old': () => to('/new'), 'GET /new': () => ({ body: 'here' }) };

it.each([Infinity, 1])('counts each hop, with maxConcurrent: %d', (maxConcurrent) =>
  virtual(async () => {
    const { api, service } = setUp(
      { routes, latencyInMs: 5, rateLimit: { limit: 10, windowMs: 2000, headers: 'draft-7' } },
      { timeoutMs: 100, retry: false, rateLimit: { maxConcurrent } },
    );
    await Promise.all(times(25, () => service.get('/old')));
    expect(api.stats).toMatchObject({ accepted: 50, refused: 0 });
    expect(api.stats.peakConcurrency).toBeLessThanOrEqual(maxConcurrent);
    expect(service.getStats()).toMatchObject({ attempts: 25, inFlight: 0, waiting: 0 });
  })(),
);

it(
  "reads a redirect's figures, and stops the attempt's clock only while the next hop waits",
  virtual(async () => {
    const { service, elapsed, arrivals } = setUp(
      { faults: [to('/x', spentFor(10)), 'hang'], latencyInMs: 300 },
      { timeoutMs: 1000, retry: false },
    );
    expect(await failureOf(service.get('/x'))).toBeInstanceOf(TimeoutError);
    expect(arrivals()[1]).toBeGreaterThanOrEqual(10_000);
    expect(elapsed() - (arrivals()[1] - 300)).toBe(700);
  }),
);

it(
  'neither counts nor believes another origin',
  virtual(async () => {
    const faults = [to('https://cdn.test/a'), to('https://cdn.test/b', spentFor(10))];
    const { service, arrivals } = setUp({ faults }, { rateLimit: { requests: 2 } });
    await service.get('/x');
    await service.get('/x');
    expect(arrivals()).toEqual([0, 0, 0, 0]);
  }),
);

it(
  'leaves no slot behind when it is aborted between hops',
  virtual(async () => {
    const { service } = setUp(
      { faults: [to('/x', spentFor(10))] },
      { rateLimit: { maxConcurrent: 1 } },
    );
    const controller = new AbortController();
    const call = failureOf(service.get('/x', { signal: controller.signal }));
    await sleep(100);
    controller.abort('enough');
    expect(await call).toBe('enough');
    expect(service.getStats()).toMatchObject({ inFlight: 0, waiting: 0 });
    expect(await service.get('/x')).toEqual({ ok: true });
  }),
);

it(
  'says that a write may have happened when its next hop is refused',
  virtual(async () => {
    const { api, service } = setUp({ faults: [to('/x', {}, 303), { status: 429 }] });
    const error = await failureOf(service.post('/x', {}));
    expect(error).toBeInstanceOf(RateLimitError);
    expect(error.message).toContain('check before you repeat it');
    expect(api.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
  }),
);
