import fc from 'fast-check';
import { AGES_MS, LAST_STEP } from '../../src/jobs/timing/estimate';
import { JobKind } from '../../src/jobs/timing/job-kind';
import { planPolls } from '../../src/jobs/timing/plan';

it('polls evenly spread durations at gaps that shrink by the price, as theory has it', () => {
  const chances = AGES_MS.map((ageMs, step) =>
    step > 0 && ageMs <= 102_400 ? (ageMs - AGES_MS[step - 1]) / 102_400 : 0,
  );
  const plan = planPolls(chances, () => 17_067, 0);
  const ages = [plan[0], plan[plan[0]], plan[plan[plan[0]]]].map((step) => AGES_MS[step]);
  [51_200, 85_333, 102_400].forEach((ageMs, poll) => expect(ages[poll] / ageMs).toBeCloseTo(1, 1));
});

it('always names a later, finite age, whatever it has seen', () => {
  const age = fc.oneof(fc.nat(200), fc.nat(200_000), fc.nat(), fc.constant(AGES_MS[LAST_STEP]));
  const span = fc.tuple(age, age).map(([from, more]): [number, number] => [from, from + more]);
  fc.assert(
    fc.property(fc.array(span), age, age, age, (spans, runningMs, gapMs, crowdingMs) => {
      const kind = new JobKind();
      kind.spans = spans;
      kind.sawRunning(0, runningMs, gapMs);
      const nextMs = kind.nextPollMs(runningMs, crowdingMs);
      return nextMs > runningMs && nextMs < Infinity;
    }),
    { seed: 1, numRuns: 60 },
  );
});
