import type { RateLimitOptions } from 'paceline';
import type {
  TestApi,
  TestApiOptions,
  TestCost,
  TestFault,
  TestQuota,
  TestStore,
} from 'paceline/testing';

/** Each call gets its own value from this range, by the seed. */
export type Range = [low: number, high: number];

/** One call, with the delays that it meets on every attempt and with every client. */
export interface Call {
  id: number;
  path: string;
  cost: TestCost;
  inMs: number;
  workMs: number;
  outMs: number;
}

/** An API, the calls made to it, what the client is told, and how well it must do. */
export interface Scenario {
  title: string;
  api: Pick<TestApiOptions, 'rateLimit' | 'maxConcurrent' | 'refusal' | 'clockSkewMs'>;
  /** Each way. Default 20 to 60 ms. */
  latencyMs?: Range;
  /** Default 30 to 150 ms. */
  workMs?: Range;

  calls: number;
  /** How many calls are open at a time. Default: all. */
  atOnce?: number;
  /** When a call is made. With this, time is that of the mean call, and not of the whole batch. */
  startsAtMs?: (id: number) => number;
  pathOf?: (id: number) => string;
  cost?: Record<string, Range>;

  /** Plans what befalls the API, such as an outage. */
  onApi?: (api: TestApi) => void;
  /** The fault of a call's request. `chance` is from 0 to 1, and the same for every client. */
  faultOf?: (call: Call, attempt: number, chance: number) => TestFault | undefined;
  /** Plans what befalls the clients' machine, such as a sleep. The least possible time ignores it. */
  onMachine?: () => void;
  /** Plans what befalls Paceline's shared store. */
  onStore?: (store: TestStore) => void;

  /** Clients that take the calls in turn. Default 1. */
  processes?: number;
  sharedStore?: boolean;
  /** Default: no `rateLimit` option. */
  configured?: RateLimitOptions;
  callOptions?: (call: Call) => object;

  /** No call may be lost. Time is over the least possible. */
  target: { refusals: number; timeRatio: number };
  /** Puts it in `npm test`, with this many calls and each quota's limit divided by `shrink`. */
  quick?: { calls: number; shrink?: number };
}

/** A scenario without what it is judged by. */
export type Setting = Omit<Scenario, 'target' | 'quick'>;

/** The scenario at its quick size. The target stays the same. */
export function quickForm(scenario: Scenario): Scenario {
  const { calls, shrink = 1 } = scenario.quick!;
  const smaller = <T extends TestQuota>(quota: T): T => ({ ...quota, limit: quota.limit / shrink });
  const allSmaller = <T extends TestQuota>(table: Record<string, T> = {}) =>
    Object.fromEntries(Object.entries(table).map(([name, quota]) => [name, smaller(quota)]));

  const full = scenario.api.rateLimit;
  const rateLimit = full && {
    ...smaller(full),
    buckets: allSmaller(full.buckets),
    quotas: allSmaller(full.quotas),
  };
  return { ...scenario, calls, api: { ...scenario.api, rateLimit } };
}
