import fc from 'fast-check';
import { add, atLeast, atMost, createSeries } from '../../../src/rate-limit/quota/series';

it('bounds the true total at any time, however its steps were merged', () => {
  const gaps = fc.array(fc.integer({ min: 0, max: 50 }), { minLength: 300, maxLength: 600 });
  fc.assert(
    fc.property(gaps, fc.integer({ min: 0, max: 15_000 }), (steps, asked) => {
      const series = createSeries();
      let [time, truth] = [0, 0];
      for (const gap of steps) {
        add(series, 1, (time += gap), 5000);
        if (time <= asked) truth++;
      }
      return atLeast(series, asked) <= truth && truth <= atMost(series, asked);
    }),
    { seed: 1, numRuns: 20 },
  );
});

it('stays small over an hour of steady sends', () => {
  const series = createSeries();
  for (let time = 0; time < 3_600_000; time += 100) add(series, 1, time, Infinity);
  expect(series.steps.length).toBeLessThan(1500);
});
