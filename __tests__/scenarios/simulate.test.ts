import { AxiosHeaders } from 'axios';
import { sleep } from '../helpers/promises';
import type { Scenario } from './scenario';
import { misses, simulate, urlOf, type Client } from './simulate';

/** At best, the last two calls arrive 2 s after the first, and each call takes 100 ms. */
const scenario: Scenario = {
  title: 'Two a second',
  api: { rateLimit: { limit: 2, windowMs: 1000 } },
  latencyMs: [25, 25],
  workMs: [50, 50],
  calls: 6,
  target: { refusals: 0, timeRatio: 1.1 },
};

const spacedBy =
  (gapMs: () => number): Client =>
  (_scenario, api) =>
  async (call) => {
    await sleep(call.id * gapMs());
    const validateStatus = (status) => status === 200;
    return api.adapter({ url: urlOf(call), headers: new AxiosHeaders(), validateStatus });
  };

it('reports refusals, lost calls and time over the least possible', async () => {
  const [hasty, slow] = await simulate(scenario, 1, [spacedBy(() => 1), spacedBy(() => 820)]);
  expect(misses(scenario, hasty)).toEqual([
    expect.stringMatching(/^4 calls lost.*429/),
    '4 refusals, over 0',
  ]);
  expect(misses(scenario, slow)).toEqual(['2.000x the time, over 1.1x']);
});

it('repeats a run from its seed, jitter included', async () => {
  const timeOf = async (seed) =>
    (await simulate(scenario, seed, [spacedBy(() => Math.random() * 9000)]))[0].timeRatio;
  expect(await timeOf(1)).toBe(await timeOf(1));
  expect(await timeOf(1)).not.toBe(await timeOf(2));
});
