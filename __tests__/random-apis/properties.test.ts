import axios from 'axios';
import fc from 'fast-check';
import { paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { times } from '../helpers/promises';
import { sized } from '../helpers/soak';
import { misses, paceline, pacingFor, simulate, urlOf, type Client } from '../scenarios/simulate';
import { drawScenario, FAMILY_NAMES, type Family } from './draw';

/**
 * The most for any one API. A request sent into an outage counts as refused, and a whole window's
 * burst can meet one. `npm run bench -- random` bounds each family as a whole, more tightly.
 */
const BOUNDS: Record<Family, { refusedShare: number; timeRatio: number }> = {
  Reported: { refusedShare: 0.03, timeRatio: 2 },
  'One store': { refusedShare: 0.03, timeRatio: 2 },
  'No store': { refusedShare: 0.3, timeRatio: 2 },
  Silent: { refusedShare: 0.15, timeRatio: 2 },
  'Light load': { refusedShare: 0, timeRatio: 2.2 },
  Unkind: { refusedShare: 0.15, timeRatio: 2 },
  Troubled: { refusedShare: 0.15, timeRatio: 2 },
};

const pacedAxios: Client = (scenario, api) => {
  const options = pacingFor(scenario);
  const create = () => paceAxios(axios.create({ baseURL: api.url, adapter: api.adapter }), options);
  const instances = times(scenario.processes ?? 1, create);
  return (call) => instances[call.id % instances.length].get(urlOf(call));
};

const pacedFetch: Client = (scenario, api) => {
  const fetch = async (url) => {
    const { status, headers } = await api.adapter({ url, headers: new axios.AxiosHeaders() });
    return new Response(null, { status, headers });
  };
  const options = { ...pacingFor(scenario), fetch };
  const fetches = times(scenario.processes ?? 1, () => createPacedFetch(options));
  return async (call) => {
    const { ok, status } = await fetches[call.id % fetches.length](api.url + urlOf(call));
    if (!ok) throw new Error(`Status ${status}`);
  };
};

async function expectWithinBounds(family: Family, seed: number, client = paceline): Promise<void> {
  const scenario = drawScenario(family, seed);
  const { refusedShare, timeRatio } = BOUNDS[family];
  const target = { refusals: Math.ceil(refusedShare * scenario.calls), timeRatio };
  const [outcome] = await simulate(scenario, seed, [client]);
  const found = misses({ ...scenario, target }, outcome);
  expect(found.map((miss) => `${scenario.title}: ${miss}`)).toEqual([]);
}

/** A failure names its seed, which `npm run bench -- random --seeds N --only FAMILY` runs again. */
function holdsFor(family: Family, client: Client, numRuns: number): Promise<void> {
  const seeds = fc
    .noBias(fc.integer({ min: 1, max: 1_000_000 }))
    .filter((seed) => drawScenario(family, seed).calls <= sized(300, Infinity));
  const property = fc.asyncProperty(seeds, (seed) => expectWithinBounds(family, seed, client));
  // A smaller seed is not a simpler API, so there is nothing to shrink.
  return fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
}

jest.setTimeout(sized(30_000, 240_000));

describe('loses no call, and bounds refusals and time', () => {
  it.each(FAMILY_NAMES)('%s', (family) => holdsFor(family, paceline, sized(1, 15)));

  it.each([
    ['an outage while slow replies from before it still come', 'Troubled', 1172],
    ['a second limiter that only refusals name', 'Unkind', 146],
    ['a sliding log with no reset, and slow replies', 'Unkind', 2148],
  ] as const)('%s', (_, family, seed) => expectWithinBounds(family, seed));

  it.each([
    ['paceAxios', pacedAxios],
    ['createPacedFetch', pacedFetch],
  ])('Troubled, through %s', (_, client) => holdsFor('Troubled', client, sized(1, 15)));
});
