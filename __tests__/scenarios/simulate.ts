import { createHash } from 'node:crypto';
import { AxiosHeaders } from 'axios';
import { CoreService, MemoryRateLimitStore } from 'paceline';
import {
  createFaultyStore,
  createTestApi,
  withVirtualTime,
  type InMemoryTestApi,
  type TestFault,
  type TestRequest,
} from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import type { Call, Range, Scenario, Setting } from './scenario';

const HOUR_MS = 3_600_000;
/** Runs start in the hour after this, so that they meet aligned windows at any point. */
const EARLIEST_START_MS = Date.UTC(2030, 0);

/** Sets up a client. What it gives makes one call, retries included, and rejects if it is lost. */
export type Client = (scenario: Setting, api: InMemoryTestApi) => (call: Call) => Promise<unknown>;

export interface Outcome {
  /** Requests that the limiter refused, or that were sent into an outage. */
  refusals: number;
  /** The error of each call that was lost. */
  errors: unknown[];
  timeRatio: number;
}

export const urlOf = ({ path, id }: Call): string => `${path}?call=${id}`;

class Service extends CoreService {}

/** The defaults, but for what the scenario tells each process and for allowing long waits. */
export function pacingFor({ configured, sharedStore, onStore }: Setting) {
  const store = createFaultyStore(new MemoryRateLimitStore());
  onStore?.(store);
  return {
    retry: { maxRetryAfterMs: 2 * HOUR_MS },
    rateLimit: sharedStore ? { ...configured, store, key: 'fleet' } : configured,
    // A failing store is planned, and no news.
    logger: {},
  };
}

export const paceline: Client = (scenario, api) => {
  const { processes = 1, callOptions } = scenario;
  const options = {
    ...pacingFor(scenario),
    baseUrl: api.url,
    axios: { adapter: api.adapter },
    timeoutMs: 120_000,
  };
  const services = times(processes, () => new Service(options));
  return (call) => services[call.id % processes]!.get(urlOf(call), callOptions?.(call));
};

/** For an API that holds requests. A stray refusal costs its call a second, and no other call anything. */
const unpaced: Client = (scenario, api) => async (call) => {
  const send = () => api.adapter({ url: urlOf(call), headers: new AxiosHeaders() });
  while ((await send()).status === 429 && scenario.faultOf) await sleep(1000);
};

/** A repeatable `Math.random`. */
export function seededRandom(seed: string): () => number {
  let drawn = 0;
  return () => createHash('sha1').update(`${seed} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}

function planCalls(scenario: Setting, random: () => number): Call[] {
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

/** Deals out a scenario's faults, and counts the refusals among them. */
function scriptFaults({ title, faultOf }: Setting, seed: number) {
  const attempts = new Map<Call, number>();
  const script = {
    strays: 0,
    next(call: Call) {
      if (!faultOf) return undefined;
      const attempt = (attempts.get(call) ?? 0) + 1;
      attempts.set(call, attempt);
      const fault = faultOf(
        call,
        attempt,
        seededRandom(`${title} ${seed} ${call.id} ${attempt}`)(),
      );
      if (fault === 'stray-refusal' || 'strayWaitMs' in Object(fault)) script.strays++;
      return fault;
    },
  };
  return script;
}

function createApi(
  { api }: Setting,
  calls: Call[],
  overLimit: 'hold' | 'refuse',
  faultOf: (call: Call) => TestFault | undefined,
) {
  const callOf = ({ query }: TestRequest): Call => calls[Number(query.get('call'))]!;
  return createTestApi({
    ...api,
    rateLimit: api.rateLimit && { ...api.rateLimit, cost: (request) => callOf(request).cost },
    overLimit,
    faults: (request) => faultOf(callOf(request)),
    latencyInMs: (request) => callOf(request).inMs,
    workMs: (request) => callOf(request).workMs,
    latencyOutMs: (request) => callOf(request).outMs,
    maxLogEntries: 0,
  });
}

async function run(scenario: Setting, seed: number, client: Client, overLimit: 'hold' | 'refuse') {
  const random = seededRandom(`${scenario.title} ${seed}`);
  const startEpochMs = EARLIEST_START_MS + Math.floor(random() * HOUR_MS);
  const calls = planCalls(scenario, random);

  const makeCalls = async () => {
    const faults = scriptFaults(scenario, seed);
    const api = createApi(scenario, calls, overLimit, faults.next);
    scenario.onApi?.(api);
    if (overLimit === 'refuse') scenario.onMachine?.();
    const send = client(scenario, api);
    const errors: unknown[] = [];
    const waiting = calls.values();
    const { startsAtMs } = scenario;
    const startedAt = performance.now();
    let inCallsMs = 0;
    const work = async (): Promise<void> => {
      for (const call of waiting) {
        if (startsAtMs) await sleep(startsAtMs(call.id));
        const madeAt = performance.now();
        await send(call).catch((error) => errors.push(error));
        inCallsMs += performance.now() - madeAt;
      }
    };
    await Promise.all(times(scenario.atOnce ?? calls.length, work));

    const { received, accepted } = api.stats;
    if (accepted + errors.length < calls.length) throw new Error('A call never reached the API');
    const elapsedMs = startsAtMs ? inCallsMs / calls.length : performance.now() - startedAt;
    return { refusals: received - accepted - faults.strays, errors, elapsedMs };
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
  scenario: Setting,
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
