import { misses, simulate } from './simulate';
import { SCENARIOS } from './table';

const SEEDS = (process.env.SEEDS ?? '1,2,3').split(',').map(Number);

jest.setTimeout(120_000);

describe.each(SCENARIOS.map((scenario) => [scenario.title, scenario] as const))(
  '%s',
  (_, scenario) => {
    it.each(SEEDS)('seed %i', async (seed) => {
      const [outcome] = await simulate(scenario, seed);
      expect(misses(scenario, outcome)).toEqual([]);
    });
  },
);
