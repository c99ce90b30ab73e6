import { createHash } from 'node:crypto';
import { AxiosHeaders } from 'axios';
import { CoreService, MemoryRateLimitStore } from 'paceline';
import {
  createTestApi,
  withVirtualTime,
  type InMemoryTestApi,
  type TestRequest,
} from 'paceline/testing';
import { times } from '../helpers/promises';
import type { Call, Range, Scenario } from './scenario';

const HOUR_MS = 3_600_000;
/** Runs start in the hour after this, so that they meet aligned windows at any point. */
const EARLIEST_START_MS = Date.UTC(2030, 0);

/** Sets up a client. What it gives makes one call, retries included, and rejects if it is lost. */
export type Client = (scenario: Scenario, api: InMemoryTestApi) => (call: Call) => Promise<unknown>;

export interface Outcome {
  refusals: number;
  /** The error of each call that was lost. */
  errors: unknown[];
  timeRatio: number;
}

export const urlOf = ({ path, id }: Call): string => `${path}?call=${id}`;

class Service extends CoreService {}

/** Has the defaults, but for what the scenario tells it and for allowing long replies and waits. */
export const paceline: Client = ({ configured, processes = 1, sharedStore, callOptions }, api) => {
  const store = new MemoryRateLimitStore();
  const options = {
    baseUrl: api.url,
    axios: { adapter: api.adapter },
    timeoutMs: 120_000,
    retry: { maxRetryAfterMs: 2 * HOUR_MS },
    rateLimit: sharedStore ? { ...configured, store, key: 'fleet' } : configured,
  };
  const services = times(processes, () => new Service(options));
  return (call) => services[call.id % processes]!.get(urlOf(call), callOptions?.(call));
};

const unpaced: Client = (_scenario, api) => (call) =>
  api.adapter({ url: urlOf(call), headers: new AxiosHeaders() });

/** A repeatable `Math.random`. */
function seededRandom(seed: string): () => number {
  let drawn = 0;
  return () => createHash('sha1').update(`${seed} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}

function planCalls(scenario: Scenario, random: () => number): Call[] {
  const { latencyMs = [20, 60], workMs = [30, 150], cost = {}, pathOf } = scenario;
  const pick = ([low, high]: Range): number => Math.round(low + random() * (high - low));
  return times(scenario.calls, (id) => ({
    id,
    path: pathOf?.(id) ?? '/things',
    cost: Object.fromEntries(Object.entries(cost).map(([unit, range]) => [unit, pick(range)])),
    inMs: pick(latencyMs),
    workMs: pick(workMs),
    outMs: pick(latencyMs),
  }));
}

function createApi({ api }: Scenario, calls: Call[], overLimit: 'hold' | 'refuse') {
  const callOf = ({ query }: TestRequest): Call => calls[Number(query.get('call'))]!;
  return createTestApi({
    ...api,
    rateLimit: api.rateLimit && { ...api.rateLimit, cost: (request) => callOf(request).cost },
    overLimit,
    latencyInMs: (request) => callOf(request).inMs,
    workMs: (request) => callOf(request).workMs,
    latencyOutMs: (request) => callOf(request).outMs,
    maxLogEntries: 0,
  });
}

async function run(scenario: Scenario, seed: number, client: Client, overLimit: 'hold' | 'refuse') {
  const random = seededRandom(`${scenario.title} ${seed}`);
  const startEpochMs = EARLIEST_START_MS + Math.floor(random() * HOUR_MS);
  const calls = planCalls(scenario, random);

  const makeCalls = async () => {
    const api = createApi(scenario, calls, overLimit);
    const send = client(scenario, api);
    const errors: unknown[] = [];
    const waiting = calls.values();
    const work = async (): Promise<void> => {
      for (const call of waiting) await send(call).catch((error) => errors.push(error));
    };
    await Promise.all(times(scenario.atOnce ?? calls.length, work));

    const { accepted, refused } = api.stats;
    if (accepted + errors.length < calls.length) throw new Error('A call never reached the API');
    return { refusals: refused, errors, elapsedMs: Date.now() - startEpochMs };
  };

  // Backoff has jitter, and a seed must give the same run each time.
  const realRandom = Math.random;
  Math.random = random;
  try {
    return await withVirtualTime(makeCalls, { startEpochMs, maxTimers: 20_000_000 });
  } finally {
    Math.random = realRandom;
  }
}

/**
 * Runs a scenario in virtual time, once for each client. The least possible time is measured: the
 * same calls, with the same delays, against an API that holds each request until it fits.
 */
export async function simulate(
  scenario: Scenario,
  seed: number,
  clients = [paceline],
): Promise<Outcome[]> {
  const least = await run(scenario, seed, unpaced, 'hold');
  if (least.refusals > 0) throw new Error('A call costs more than a whole quota');
  const outcomes: Outcome[] = [];
  for (const client of clients) {
    const { refusals, errors, elapsedMs } = await run(scenario, seed, client, 'refuse');
    outcomes.push({ refusals, errors, timeRatio: elapsedMs / least.elapsedMs });
  }
  return outcomes;
}

/** Each way in which `outcome` misses the scenario's target, in words. */
export function misses({ target }: Scenario, { refusals, errors, timeRatio }: Outcome): string[] {
  return [
    errors.length > 0 && `${errors.length} calls lost, the first to ${errors[0]}`,
    refusals > target.refusals && `${refusals} refusals, over ${target.refusals}`,
    timeRatio > target.timeRatio && `${timeRatio.toFixed(3)}x the time, over ${target.timeRatio}x`,
  ].filter((miss) => miss !== false);
}
