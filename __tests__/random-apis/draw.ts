// APIs drawn at random from a seed, so that pacing is judged on cases that nobody chose.
import { sleepMachine, type TestRateLimit } from 'paceline/testing';
import type { Range, Scenario, Setting } from '../scenarios/scenario';
import { seededRandom } from '../scenarios/simulate';

const HOUR_MS = 3_600_000;
/** Long enough that learning is not the whole run. The half keeps the end off a window's edge. */
const WINDOWS = 10.5;

class Dice {
  readonly next: () => number;

  constructor(seed: string) {
    this.next = seededRandom(seed);
  }

  oneOf<T>(...choices: T[]): T {
    return choices[Math.floor(this.next() * choices.length)]!;
  }

  /** An entry of a table, with its name. */
  from<T>(table: Record<string, T>): [name: string, entry: T] {
    return this.oneOf(...Object.entries(table));
  }

  /** A whole number, evenly spread over its orders of magnitude. */
  within([low, high]: Range): number {
    return Math.round(Math.exp(Math.log(low) + this.next() * Math.log(high / low)));
  }
}

/** A scenario in the making. Its title grows with each choice. */
type Draft = Omit<Setting, 'api'> & {
  api: Scenario['api'] & { rateLimit: TestRateLimit };
};

/** A change to a draft. What it gives is laid over it, and `rateLimit` over the API's limit. */
type Twist = (
  limit: TestRateLimit,
  dice: Dice,
  draft: Draft,
) => Partial<Omit<Draft, 'api'>> & {
  rateLimit?: Partial<TestRateLimit>;
  refusal?: Scenario['api']['refusal'];
};

const COUNTING: Record<string, Partial<TestRateLimit>> = {
  'a fixed window': { algorithm: 'fixed-window' },
  'a window on the clock': { algorithm: 'aligned-window' },
  'a sliding log': { algorithm: 'sliding-log' },
  "a sliding log with a window's reset": { algorithm: 'sliding-log', resetMeans: 'window-end' },
  'a sliding counter': { algorithm: 'sliding-counter' },
  'a token bucket': { algorithm: 'token-bucket' },
  'a token bucket that names its next token': {
    algorithm: 'token-bucket',
    resetMeans: 'next-request',
  },
  'a stepped bucket': { algorithm: 'stepped-bucket' },
};

const REPORTING: Record<string, Partial<TestRateLimit>> = {
  'an epoch reset': { headers: 'legacy' },
  'an epoch reset rounded down': { headers: 'legacy', resetRounding: 'down' },
  'a reset in seconds': { headers: 'legacy-delta' },
  'a reset in milliseconds': { headers: 'by-unit' },
  'draft-7': { headers: 'draft-7' },
  'draft-8': { headers: 'draft-8' },
  "Laravel's headers": { headers: 'laravel' },
};

/** One quota that the server reports, and a batch that needs several of its windows. */
function drawApi(
  dice: Dice,
  limits: Range,
  seconds = [1, 2, 3, 4, 6, 10, 15, 30, 60, 60, 600],
): Draft {
  const [counting, counts] = dice.from(COUNTING);
  const [reporting, reports] = dice.from(REPORTING);
  const limit = dice.within(limits);
  const windowMs = 1000 * dice.oneOf(...seconds);
  const workMs = Math.min(dice.within([60, 6000]), Math.round(windowMs / 4));
  const latencyMs = dice.within([2, 100]);
  const alreadyUsed = dice.next() < 0.25 ? Math.floor(dice.next() * limit) : 0;
  return {
    title: `${limit} per ${windowMs / 1000} s in ${counting}, ${reporting}, work to ${workMs} ms`,
    api: {
      rateLimit: { limit, windowMs, alreadyUsed, ...counts, ...reports },
      clockSkewMs: dice.oneOf(0, 0, 300, -900, 30_000),
    },
    latencyMs: [latencyMs / 2, latencyMs],
    workMs: [workMs / 4, workMs],
    calls: Math.round(WINDOWS * limit),
    atOnce: dice.oneOf(undefined, undefined, 12, 40),
  };
}

function withOneOf(twists: Record<string, Twist>, dice: Dice, draft: Draft): Draft {
  const [name, twist] = dice.from(twists);
  const {
    rateLimit,
    refusal = draft.api.refusal,
    ...rest
  } = twist(draft.api.rateLimit, dice, draft);
  const api = { ...draft.api, refusal, rateLimit: { ...draft.api.rateLimit, ...rateLimit } };
  return { ...draft, ...rest, api, title: `${draft.title}; ${name}` };
}

const fleets = (sharedStore: boolean): Record<string, Twist> =>
  Object.fromEntries(
    [2, 4, 8].map((processes) => [`${processes} processes`, () => ({ processes, sharedStore })]),
  );

/** Lifts the default of 60 a minute, which a server with no headers never would. */
const NO_DEFAULT = { configured: { requests: 0 } };

const SILENCES: Record<string, Twist> = {
  'no figures, but Retry-After': () => ({
    ...NO_DEFAULT,
    rateLimit: { headers: 'none', retryAfter: true },
  }),
  'no figures, a bare 429': () => ({ ...NO_DEFAULT, rateLimit: { headers: 'none' } }),
  'no figures, a bare 503': () => ({
    ...NO_DEFAULT,
    rateLimit: { headers: 'none' },
    refusal: () => ({ status: 503 }),
  }),
};

/** Groups of parallel calls that use a third of the allowance. */
const fansOf =
  (size: number): Twist =>
  ({ limit, windowMs }) => ({
    rateLimit: { alreadyUsed: 0 },
    calls: 30 + 6 * size,
    atOnce: undefined,
    startsAtMs: (id) => (Math.floor(id / size) * 3 * size * windowMs) / limit,
  });

const burstOf = ({ limit, windowMs }: TestRateLimit) =>
  ({ limit: Math.ceil(limit / 3), windowMs: windowMs / 5, algorithm: 'fixed-window' }) as const;

const limitTimes =
  (factor: number): Twist =>
  ({ limit, windowMs }, dice) => {
    const afterMs = (2 + 2 * dice.next()) * windowMs;
    return { onApi: (api) => setTimeout(() => api.setLimit(Math.ceil(limit * factor)), afterMs) };
  };

const UNKINDNESSES: Record<string, Twist> = {
  'refusals count': () => ({ rateLimit: { countsRefused: true } }),
  'a refusal blocks for a window': ({ windowMs }) => ({ rateLimit: { blockMs: windowMs } }),
  'the limit halves': limitTimes(0.5),
  'the limit doubles': limitTimes(2),
  'two backends count apart': (_limit, _dice, { calls }) => ({
    rateLimit: { backends: 2 },
    calls: 2 * calls,
  }),
  'a hidden burst limit': (limit) => ({
    rateLimit: { quotas: { burst: { ...burstOf(limit), hidden: true } } },
  }),
  'a burst limiter after it writes the same headers': (limit) => ({
    rateLimit: { quotas: { burst: burstOf(limit) }, stacked: true },
  }),
  'a burst limiter before it writes the same headers': (main) => {
    const { limit, windowMs, algorithm, resetMeans, alreadyUsed } = main;
    const quotas = { sustained: { limit, windowMs, algorithm, resetMeans, alreadyUsed } };
    const burst = { ...burstOf(main), resetMeans: undefined, alreadyUsed: 0 };
    return { rateLimit: { ...burst, quotas, stacked: true } };
  },
  'a new name in each path': () => ({ pathOf: (id) => `/users/user-${(id + 400).toString(36)}` }),
};

const outageOf =
  (forMs: number, fault?: 'down'): Twist =>
  ({ windowMs }, dice) => {
    const afterMs = (1 + 2 * dice.next()) * windowMs;
    return { onApi: (api) => api.outage({ afterMs, forMs, fault }), atOnce: undefined };
  };

const straysOf =
  (share: number): Twist =>
  (_limit, dice) => {
    const stray = dice.oneOf<'stray-refusal' | { strayWaitMs: number }>('stray-refusal', {
      strayWaitMs: 1000,
    });
    return { faultOf: (_call, _attempt, chance) => (chance < share ? stray : undefined) };
  };

const TROUBLES: Record<string, Twist> = {
  '503 for 15 s': outageOf(15_000),
  'connections refused for 60 s': outageOf(60_000, 'down'),
  '3% refused astray': straysOf(0.03),
  '10% refused astray': straysOf(0.1),
  'no limit in reach, and 5% refused astray': (limit, dice, draft) => ({
    ...straysOf(0.05)(limit, dice, draft),
    ...NO_DEFAULT,
    rateLimit: { limit: 1_000_000, alreadyUsed: 0 },
    calls: 600,
    atOnce: 12,
  }),
  'one reset an hour late': ({ limit }) => ({
    faultOf: ({ id }, attempt) =>
      id === Math.round(2.4 * limit) && attempt === 1 ? { resetErrorMs: HOUR_MS } : undefined,
  }),
  'the machine sleeps for 8 hours': ({ windowMs }, dice) => {
    const afterMs = (1 + 2 * dice.next()) * windowMs;
    return { onMachine: () => setTimeout(() => sleepMachine(8 * HOUR_MS), afterMs) };
  },
  '4 processes, whose store fails for 300 ms in every other window': ({ windowMs }) => ({
    processes: 4,
    sharedStore: true,
    onStore: (store) => setInterval(() => store.failFor(300), 2.03 * windowMs),
  }),
};

/** Each draws an API of one kind. The client is told nothing of its limit. */
const FAMILIES = {
  Reported: (dice) => drawApi(dice, [5, 150]),
  'One store': (dice) => withOneOf(fleets(true), dice, drawApi(dice, [24, 100])),
  'No store': (dice) => withOneOf(fleets(false), dice, drawApi(dice, [24, 100])),
  Silent: (dice) => withOneOf(SILENCES, dice, drawApi(dice, [20, 150], [1, 2, 4, 10, 60])),
  'Light load': (dice) => {
    const fans = { 'single calls': fansOf(1), 'fans of 6': fansOf(6), 'fans of 20': fansOf(20) };
    return withOneOf(fans, dice, drawApi(dice, [60, 2000]));
  },
  Unkind: (dice) => withOneOf(UNKINDNESSES, dice, drawApi(dice, [20, 150])),
  Troubled: (dice) => withOneOf(TROUBLES, dice, drawApi(dice, [20, 150], [4, 10, 30, 60])),
} satisfies Record<string, (dice: Dice) => Draft>;

export type Family = keyof typeof FAMILIES;

export const FAMILY_NAMES = Object.keys(FAMILIES) as Family[];

/** The same family and seed always give the same API. */
export function drawScenario(family: Family, seed: number): Setting {
  return FAMILIES[family](new Dice(`${family} ${seed}`));
}
