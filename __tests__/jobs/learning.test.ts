import { SharpApiCoreService } from 'paceline/sharpapi';
import { times } from '../helpers/promises';
import { seededRandom, virtual } from '../helpers/service';
import { mean, setUpJobs } from './support';
import { itInSoak } from '../helpers/soak';

const free = { rateLimit: false };
const spread = (count, lowMs, highMs, random = seededRandom(99_991)) =>
  times(count, () => Math.round(lowMs + random() * (highMs - lowMs)));

it.each([300, 3000, 30_000, 120_000])(
  'sees a first job of %i ms soon, and later ones sooner with fewer polls',
  virtual(async (ms) => {
    const [first, ...rest] = await setUpJobs({}, free).timeEach(spread(16, 0.9 * ms, 1.1 * ms));
    expect(first.lateMs).toBeLessThan(1500 + 0.3 * ms);
    expect(mean(rest.slice(5), 'lateMs')).toBeLessThan(50 + 0.08 * ms);
    expect(mean(rest.slice(5), 'polls')).toBeLessThan(3);
  }),
);

it.each([
  [100_000, 3000],
  [3000, 60_000],
])(
  'follows a change from %i ms to %i ms',
  virtual(async (beforeMs, afterMs) => {
    const { timeEach } = setUpJobs({}, free);
    await timeEach(times(15, () => beforeMs));
    const settled = (await timeEach(times(30, () => afterMs))).slice(20);
    expect(mean(settled, 'lateMs')).toBeLessThan(0.1 * afterMs);
    expect(mean(settled, 'polls')).toBeLessThan(4);
  }),
);

it(
  'serves both the quick and the slow jobs of a mix',
  virtual(async () => {
    const durations = times(30, (job) => (job % 3 === 0 ? 90_000 : 2000));
    const runs = (await setUpJobs({}, free).timeEach(durations)).slice(15);
    const slow = runs.filter((_, job) => job % 3 === 0);
    const quick = runs.filter((run) => !slow.includes(run));
    expect(mean(quick, 'lateMs')).toBeLessThan(1000);
    expect(mean(slow, 'lateMs')).toBeLessThan(9000);
    expect(mean(slow, 'polls')).toBeLessThan(8);
  }),
);

it(
  'keeps kinds apart by their names',
  virtual(async () => {
    const { time, timeEach } = setUpJobs({}, free);
    await timeEach([2000, 2000, 2000], { kind: 'quick' });
    await timeEach([90_000, 90_000, 90_000], { kind: 'slow' });
    expect((await time(2000, { kind: 'quick' })).lateMs).toBeLessThan(300);
    expect((await time(90_000, { kind: 'slow' })).polls).toBeLessThan(5);
  }),
);

itInSoak(
  'keeps kinds apart by route, whatever the ids in it, and at most 64 of them',
  virtual(async () => {
    const routes = {
      'POST /*': () => ({ status: 202, body: { status_url: '/status' } }),
      'GET /*': () => ({ body: { status: 'done' } }),
    };
    const { service } = setUpJobs({ routes }, free);
    const kindsAfter = async (paths) => {
      for (const path of paths) {
        await service.fetchResults(service.parseStatusUrl(await service.makeRequest('POST', path)));
      }
      return service.getRateLimitState().jobs.map(({ spans }) => spans.length);
    };
    expect(await kindsAfter(['/files/1/scan?a', '/files/2/scan?b', '/reports'])).toEqual([2, 1]);
    expect(await kindsAfter(times(50, () => '/reports'))).toEqual([2, 48]);
    expect(await kindsAfter(times(70, (n) => `/r${n}`))).toHaveLength(64);
  }),
);

it(
  'learns too from status URLs that did not come through parseStatusUrl',
  virtual(async () => {
    const { service, elapsed } = setUpJobs({}, free);
    const took = [];
    for (let job = 0; job < 12; job++) {
      const { status_url } = await service.post<{ status_url: string }>('/jobs', { ms: 3000 });
      const startedAt = elapsed();
      await service.fetchResults(status_url);
      took.push(elapsed() - startedAt);
    }
    expect(took[0]).toBe(10_000);
    expect(took.at(-1)).toBeLessThan(3400);
  }),
);

itInSoak(
  'spends fewer polls while other calls wait',
  virtual(async () => {
    const pollsBeside = async (calls) => {
      const { service, submit } = setUpJobs({}, { rateLimit: { requests: 5, windowMs: 1000 } });
      const statusUrl = await submit(40_000);
      const others = times(calls, () => service.get('/other').catch(() => {}));
      await service.fetchResults(statusUrl);
      await Promise.all([service.dispose(), ...others]);
      return service.getStats().polls;
    };
    expect(await pollsBeside(300)).toBeLessThan((await pollsBeside(0)) / 2);
  }),
);

it(
  'never polls before Retry-After, whatever it has learned',
  virtual(async () => {
    const { timeEach, api, time, arrivals } = setUpJobs({}, free);
    await timeEach([500, 500, 500]);
    const headers = { 'retry-after': 7 };
    api.failNext(
      { status: 202, headers, body: { status_url: '/s' } },
      { headers, body: { status: 'pending' } },
      { body: { status: 'success' } },
    );
    await time(0);
    const [submitted, first, second] = arrivals().slice(-3);
    expect(first - submitted).toBe(7000);
    expect(second - first).toBeGreaterThanOrEqual(7000);
  }),
);

it.each([
  ['intervalMs', { polling: { intervalMs: 10_000 } }, undefined],
  ['useCustomInterval', { polling: { useCustomInterval: true } }, undefined],
  ["SharpAPI's cadence", { apiKey: 'k' }, SharpApiCoreService],
])(
  'keeps to %s',
  virtual(async (_name, options, Type) => {
    const runs = await setUpJobs({}, options, Type).timeEach(times(5, () => 3000));
    expect(runs).toEqual(times(5, () => ({ polls: 2, lateMs: 7000 })));
  }),
);

describe('saved state', () => {
  it(
    'carries what was learned, with no URL or name',
    virtual(async () => {
      const { service, connect, time, timeEach } = setUpJobs();
      await timeEach(times(6, () => 40_000));
      await time(1000, { kind: 'private' });
      const saved = JSON.stringify(service.getRateLimitState());
      expect(JSON.stringify(JSON.parse(saved).jobs)).not.toMatch(/\/|jobs|private/);

      const heir = connect();
      heir.setRateLimitState(saved);
      expect(heir.getRateLimitState().jobs).toEqual(service.getRateLimitState().jobs);
      expect((await time(40_000, {}, heir)).polls).toBeLessThan(4);
      expect((await time(40_000, {}, connect())).polls).toBeGreaterThan(8);
    }),
  );

  it.each([[[5, 1]], [[-1, 1]], [[1]], ['soon']])(
    'refuses the span %j, and changes nothing',
    (span) => {
      const { service } = setUpJobs();
      const jobs = [
        { kind: 'a', spans: [[1, 2]] },
        { kind: 'b', spans: [span] },
      ];
      const state = { ...service.getRateLimitState(), limit: 7, jobs };
      expect(() => service.setRateLimitState(JSON.stringify(state))).toThrow(
        /corrupt: state.jobs.1.spans.0/,
      );
      expect([service.getRateLimitLimit(), service.getRateLimitState().jobs]).toEqual([
        null,
        undefined,
      ]);
    },
  );
});
