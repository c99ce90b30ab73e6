import type { TestAlgorithm, TestHeaderStyle, TestRateLimit } from 'paceline/testing';
import type { Range, Scenario } from './scenario';

const SLOW: Range = [2000, 20_000];

function limited(
  algorithm: TestAlgorithm,
  [limit, seconds]: [limit: number, seconds: number],
  headers: TestHeaderStyle,
  more?: Partial<TestRateLimit>,
): Scenario['api'] {
  return { rateLimit: { algorithm, limit, windowMs: seconds * 1000, headers, ...more } };
}

const within = (timeRatio: number, refusals = 0) => ({ refusals, timeRatio });

/** The client has no `rateLimit` option. */
const UNTOLD: Scenario[] = [
  {
    title: 'Untold: 300 a minute',
    api: limited('fixed-window', [300, 60], 'legacy'),
    calls: 1500,
    target: within(1.02),
    quick: { calls: 150, shrink: 10 },
  },
  {
    title: 'Untold: 10 in each second of the clock',
    api: limited('aligned-window', [10, 1], 'legacy'),
    calls: 600,
    target: within(1.1),
  },
  {
    title: 'Untold: 100 per 10 s, reset in seconds from now',
    api: limited('fixed-window', [100, 10], 'legacy-delta'),
    calls: 1000,
    target: within(1.05),
    quick: { calls: 100, shrink: 10 },
  },
  {
    title: 'Untold: 5,000 an hour, 20 calls at a time',
    api: limited('fixed-window', [5000, 3600], 'legacy'),
    calls: 6000,
    atOnce: 20,
    target: within(1.02),
  },
  {
    title: 'Untold: a token bucket',
    api: limited('token-bucket', [50, 5], 'legacy'),
    calls: 1000,
    target: within(1.1),
  },
  {
    title: 'Untold: a token bucket that reports no reset',
    api: limited('token-bucket', [40, 20], 'used-of-limit'),
    calls: 400,
    target: within(1.1),
    quick: { calls: 200, shrink: 2 },
  },
  {
    title: 'Untold: a second and a minute, no reset',
    api: limited('aligned-window', [10, 1], 'by-period', {
      quotas: { minute: { limit: 200, windowMs: 60_000 } },
    }),
    calls: 2100,
    target: within(1.1),
  },
  {
    title: 'Untold: two IETF policies',
    api: limited('fixed-window', [20, 2], 'draft-8', {
      quotas: { minute: { limit: 300, windowMs: 60_000 } },
    }),
    calls: 1400,
    target: within(1.05),
    quick: { calls: 280, shrink: 5 },
  },
  {
    title: 'Untold: a lower limit on one route, unnamed',
    api: limited('fixed-window', [300, 60], 'legacy', {
      buckets: { search: { routes: ['GET /search'], limit: 30 } },
      bucketHeader: false,
    }),
    calls: 1500,
    pathOf: (id) => (id % 10 === 3 ? '/search' : '/things'),
    target: within(1.1, 10),
    quick: { calls: 300, shrink: 5 },
  },
];

/** A reply's figures are old by the time it comes. */
const SLOW_REPLIES: Scenario[] = [
  {
    title: 'Slow: a distant server, limit told',
    api: limited('fixed-window', [40, 2], 'draft-8'),
    latencyMs: [100, 150],
    workMs: [100, 600],
    calls: 1200,
    configured: { requests: 40, windowMs: 2000 },
    target: within(1.12),
  },
  {
    title: 'Slow: 60 a minute',
    api: limited('fixed-window', [60, 60], 'draft-8'),
    workMs: SLOW,
    calls: 600,
    target: within(1.06),
  },
  {
    title: 'Slow: 20 a minute',
    api: limited('fixed-window', [20, 60], 'draft-8'),
    workMs: SLOW,
    calls: 200,
    target: within(1.06),
  },
  {
    title: 'Slow: a sliding log',
    api: limited('sliding-log', [50, 60], 'draft-8'),
    workMs: SLOW,
    calls: 500,
    target: within(1.06),
    quick: { calls: 100, shrink: 5 },
  },
  {
    title: 'Slow: a sliding counter',
    api: limited('sliding-counter', [100, 60], 'legacy'),
    workMs: [2000, 10_000],
    calls: 1200,
    target: within(1.1, 5),
  },
  {
    title: 'Slow: a token bucket',
    api: limited('token-bucket', [120, 60], 'legacy'),
    workMs: SLOW,
    calls: 720,
    target: within(1.06),
    quick: { calls: 180, shrink: 4 },
  },
  {
    title: 'Slow: 16 processes on one store',
    api: limited('fixed-window', [200, 60], 'draft-8'),
    workMs: SLOW,
    calls: 2000,
    processes: 16,
    sharedStore: true,
    target: within(1.06),
  },
];

const CHAT = {
  api: limited('token-bucket', [500, 60], 'by-unit', {
    quotas: { tokens: { limit: 200_000, unit: 'tokens' } },
  }),
  workMs: [1000, 15_000],
  calls: 1000,
  cost: { tokens: [300, 3000] },
} satisfies Partial<Scenario>;

/** The quota that runs out is not the one on requests. */
const TOKENS: Scenario[] = [
  {
    ...CHAT,
    title: 'Tokens: each call states its cost',
    callOptions: ({ cost }) => ({ cost }),
    target: within(1.05),
    quick: { calls: 200, shrink: 5 },
  },
  { ...CHAT, title: 'Tokens: no call states its cost', target: within(1.1, 10) },
  {
    title: 'Tokens: only input is stated, figures are rounded',
    api: limited('token-bucket', [1000, 60], 'anthropic', {
      quotas: {
        input: { limit: 450_000, unit: 'input-tokens' },
        output: { limit: 90_000, unit: 'output-tokens' },
      },
    }),
    workMs: SLOW,
    calls: 1000,
    cost: { 'input-tokens': [500, 4000], 'output-tokens': [200, 1200] },
    callOptions: ({ cost }) => ({ cost: { inputTokens: cost['input-tokens'] } }),
    target: within(1.1, 10),
  },
];

/** Clients and counters are not one to one. */
const SHARED: Scenario[] = [
  {
    title: 'Shared: a window, 4 processes, no store',
    api: limited('fixed-window', [200, 60], 'draft-8'),
    calls: 2000,
    processes: 4,
    target: within(1.05, 50),
    quick: { calls: 400, shrink: 5 },
  },
  {
    title: 'Shared: a token bucket, 4 processes, no store',
    api: limited('token-bucket', [200, 60], 'legacy'),
    calls: 2000,
    processes: 4,
    target: within(1.1, 50),
  },
  {
    title: 'Shared: one bucket name for 8 partitions',
    api: limited('fixed-window', [5, 5], 'discord', { per: ({ path }) => path }),
    calls: 400,
    pathOf: (id) => `/channels/${4100 + (id % 8)}/messages`,
    configured: { requests: 50, windowMs: 1000 },
    callOptions: ({ path }) => ({ partition: path }),
    target: within(1.1),
    quick: { calls: 200 },
  },
];

/** Refusals are all that there is to learn from. */
const SILENT: Scenario[] = [
  {
    title: 'Silent: 10 requests at once',
    api: { maxConcurrent: 10 },
    workMs: [1000, 5000],
    calls: 600,
    configured: { requests: 0 },
    target: within(1.2, 50),
    quick: { calls: 200 },
  },
  {
    title: 'Silent: a token bucket, told 4 times too much',
    api: limited('token-bucket', [25, 1], 'none'),
    calls: 2000,
    configured: { requests: 100, windowMs: 1000 },
    target: within(1.1, 50),
  },
  {
    title: 'Silent: only Retry-After',
    api: limited('fixed-window', [50, 60], 'none', { retryAfter: true }),
    calls: 500,
    target: within(1.08, 25),
  },
  {
    title: 'Silent: only a wait in the body',
    api: {
      ...limited('aligned-window', [15, 60], 'none'),
      refusal: ({ retryInMs = 0 }) => {
        const retryDelay = `${Math.ceil(retryInMs / 1000)}s`;
        const details = [{ '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay }];
        return { body: { error: { code: 429, status: 'RESOURCE_EXHAUSTED', details } } };
      },
    },
    calls: 300,
    target: within(1.1, 40),
    quick: { calls: 300 },
  },
];

/** The kinds of API that pacing must get right. The tests and the benchmark both run them. */
export const SCENARIOS = [...UNTOLD, ...SLOW_REPLIES, ...TOKENS, ...SHARED, ...SILENT];
