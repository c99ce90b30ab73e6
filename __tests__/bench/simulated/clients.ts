import axios from 'axios';
import type { TestQuota } from 'paceline/testing';
import type { Call, Setting } from '../../scenarios/scenario';
import { urlOf, type Client } from '../../scenarios/simulate';
import { awsAdaptive, toldBottleneck, type Peer } from '../peers';
import type { Rate } from '../rate/scenarios';

/** How many limiters split the allowance. Processes with a store share one. */
const limiterCount = ({ processes = 1, sharedStore }: Setting): number =>
  sharedStore ? 1 : processes;

/** The quota that stands for the main limit on a call's route. */
function bucketOf({ api: { rateLimit } }: Setting, { path }: Call): TestQuota | undefined {
  const buckets = Object.values(rateLimit?.buckets ?? {});
  return buckets.find(({ routes }) => routes.includes(`GET ${path}`)) ?? rateLimit;
}

/** Each quota that `call` must fit, as one limiter's even share of it in calls of average cost. */
function trueRates(scenario: Setting, call: Call): Rate[] {
  const { rateLimit } = scenario.api;
  if (!rateLimit) return [];
  const quotas = [bucketOf(scenario, call)!, ...Object.values(rateLimit.quotas ?? {})];
  return quotas.map(({ limit, windowMs = rateLimit.windowMs, unit = 'requests', backends = 1 }) => {
    const [low, high] = scenario.cost?.[unit] ?? [1, 1];
    return { requests: (limit * backends) / ((low + high) / 2) / limiterCount(scenario), windowMs };
  });
}

/** Gives a peer a limiter for each of the API's counters, in each process. */
function clientOf(createPeer: (scenario: Setting, call: Call) => Peer): Client {
  return (scenario, api) => {
    const http = axios.create({ baseURL: api.url, adapter: api.adapter });
    const peers = new Map<string, Peer>();
    const { buckets, per } = scenario.api.rateLimit ?? {};
    const countsByPath = Boolean(buckets ?? per);
    return (call) => {
      const key = `${call.id % limiterCount(scenario)} ${countsByPath ? call.path : ''}`;
      if (!peers.has(key)) peers.set(key, createPeer(scenario, call));
      return peers.get(key)!(() => http.get(urlOf(call)));
    };
  };
}

const bottleneck = (way: 'minTime' | 'reservoir'): Client =>
  clientOf((scenario, call) =>
    toldBottleneck(way, trueRates(scenario, call), scenario.api.maxConcurrent),
  );

export const PEERS: Client[] = [
  clientOf(awsAdaptive),
  bottleneck('minTime'),
  bottleneck('reservoir'),
];
