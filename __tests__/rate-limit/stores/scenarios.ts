import fc from 'fast-check';
import type { LimitSpec } from 'paceline';

/** Few and round values, so that boundaries are met exactly and states recur. */
const oneOf = fc.constantFrom;
const maybe = <T>(value: fc.Arbitrary<T>, freq = 2) => fc.option(value, { nil: undefined, freq });

const bucket = oneOf('a', 'a', 'a', 'a', 'a', 'b');
const ratchet = oneOf(true, true, false);

const limit: fc.Arbitrary<LimitSpec> = fc.oneof(
  fc.record({ bucket, ratchet, size: oneOf(0, 1, 3, 8, 90), windowMs: oneOf(2000, 2000, 50.5) }),
  fc.record({ bucket, ratchet, size: oneOf(0, 2, 10), refillPerSecond: oneOf(0.7, 20) }),
);

const claim = fc.record({
  cost: oneOf(1, 1, 1, 1, 1, 2, 0.1, 0, 40),
  limits: fc.uniqueArray(limit, { maxLength: 2, selector: (each) => each.bucket }),
  budgets: oneOf(['a'], ['a'], ['a'], ['a'], ['a', 'b'], ['b'], []),
  probe: fc.boolean(),
});

const reading = fc.record({
  remaining: oneOf(0, 0, 0, 1, 2, 4, 9, 50),
  limit: oneOf(undefined, 1, 5, 5, 10),
  resetInMs: oneOf(undefined, undefined, 0, 300, 1000, 2000, 3000, 60_000),
  resetSlackMs: oneOf(0, 1000, 1000, 2000),
  windowMs: oneOf(2000, 2000, 500),
  refillMs: oneOf(undefined, undefined, undefined, 0, 50),
});

const answer = fc.record({
  bucket,
  flightMs: oneOf(0, 20, 1500),
  reading: maybe(reading, 4),
  enforces: oneOf(undefined, 'a', 'b'),
  refusal: fc.oneof(
    { weight: 3, arbitrary: fc.constant(undefined) },
    fc.record({ pauseMs: oneOf(0, 0, 0.125, 30, 1000), backoffMs: oneOf(undefined, 1, 500) }),
  ),
  raise: fc.oneof(
    { weight: 5, arbitrary: fc.constant(undefined) },
    fc.record({ limit, size: oneOf(2, 12, Infinity) }),
  ),
});

const step = fc.record({
  /** `'hold'` is the wait of the latest hold. */
  afterMs: fc.oneof(
    {
      weight: 30,
      arbitrary: oneOf<(number | 'hold')[]>(0, 0.125, 1, 7, 20, 200, 1000, 2000, 'hold'),
    },
    oneOf(299_000, 400_000),
  ),
  /** Each settles one of the tickets that are out, or with no `pick` a request that had none. */
  settlements: fc.array(fc.record({ pick: maybe(fc.nat(5), 8), answer: maybe(answer, 8) }), {
    maxLength: 3,
  }),
  /** Each is one of the scenario's claims. */
  claims: fc.array(fc.nat(2), { maxLength: 3 }),
});

export const scenario = fc.record({
  claims: fc.array(claim, { minLength: 1, maxLength: 3 }),
  /** A server that sends no figures leaves the work to the pace. */
  hasFigures: oneOf(true, true, false),
  steps: fc.array(step, { maxLength: 80, size: 'max' }),
});

export type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never;

const plain = { cost: 1, limits: [], budgets: ['a'], probe: true };
const accepted = {
  bucket: 'a',
  flightMs: 1,
  reading: undefined,
  refusal: undefined,
  enforces: undefined,
  raise: undefined,
};
const repeat = (count: number, each: Scenario['steps'][number]) => Array(count).fill(each);

/** Long runs that chance would not produce. */
export const longRuns: Scenario[] = [
  // Acceptances wear a pace away.
  {
    claims: [plain],
    hasFigures: false,
    steps: [
      { afterMs: 0, settlements: [], claims: [0] },
      {
        afterMs: 1,
        settlements: [
          { pick: 0, answer: { ...accepted, refusal: { pauseMs: 1, backoffMs: undefined } } },
        ],
        claims: [],
      },
      ...repeat(130, { afterMs: 2, settlements: [{ pick: 0, answer: accepted }], claims: [0] }),
    ],
  },
  // A window of several pages, a claim that needs most of it, and then many old sends at once.
  {
    claims: [1, 70].map((cost) => ({
      ...plain,
      cost,
      budgets: [],
      limits: [{ bucket: 'a', size: 90, ratchet: true, windowMs: 2000 }],
    })),
    hasFigures: false,
    steps: [
      ...repeat(95, { afterMs: 7, settlements: [], claims: [0] }),
      { afterMs: 0, settlements: [], claims: [1] },
      { afterMs: 'hold', settlements: [], claims: [0, 1] },
      ...repeat(3, { afterMs: 'hold', settlements: [], claims: [1, 0] }),
    ],
  },
];
