import { quickForm } from './scenario';
import { misses, simulate } from './simulate';
import { SCENARIOS } from './table';

const QUICK = SCENARIOS.filter(({ quick }) => quick).map(quickForm);

it.each(QUICK.map((scenario) => [scenario.title, scenario] as const))('%s', async (_, scenario) => {
  const [outcome] = await simulate(scenario, 1);
  expect(misses(scenario, outcome)).toEqual([]);
});
