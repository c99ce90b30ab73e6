import axios, { type AxiosError } from 'axios';
import axiosRetry, { exponentialDelay } from 'axios-retry';
import Bottleneck from 'bottleneck';
import { Redis } from 'ioredis';
import { setTimeout as sleep } from 'node:timers/promises';
import { CoreService, createClient, type RateLimitStore } from 'paceline';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';
import { awsAdaptive, toldBottleneck, type Peer } from '../peers';
import type { Rate } from './scenarios';

const RETRIES = 3;
/** Paceline's default. ky's own would give up on a call after 10 s. */
const TIMEOUT_MS = 30_000;

export interface ClientSetup {
  url: string;
  /** What the scenario tells the client. The clients that cannot do without it always get it. */
  configured: Rate;
  /** The server's limits, for the peers that are told the truth. */
  actual: { rates: Rate[]; atOnce?: number };
  processes: number;
  /** A path in a folder of this run's own. */
  storePath: string;
  /** Set for the clients that need Redis. */
  redisPort?: number;
}

/** Makes one call, retries included, and rejects if it is lost. */
export type Call = () => Promise<unknown>;

function paceline({ url, configured }: ClientSetup, store?: RateLimitStore): Call {
  const service = createClient({
    baseUrl: url,
    rateLimit: { ...configured, store },
    // Beside peers that have 3 retries. Setting it makes every refusal count.
    retry: configured && { maxRetries: RETRIES },
  });
  return () => service.get('/work');
}

/** As the README writes one. */
class Subclass extends CoreService {
  work(): Promise<unknown> {
    return this.makeRequest('POST', '/work', { content: 'Hallo' });
  }
}

function plainAxios({ url }: ClientSetup): Call {
  const http = axios.create({ baseURL: url, timeout: TIMEOUT_MS });
  return () => http.get('/work');
}

/** For the peers that have no retry policy: axios-retry's, which honours Retry-After. */
function retryDelayMs(error: unknown, retriesSoFar: number): number | undefined {
  return retriesSoFar < RETRIES
    ? exponentialDelay(retriesSoFar + 1, error as AxiosError)
    : undefined;
}

async function bottleneck(
  setup: ClientSetup,
  options: Bottleneck.ConstructorOptions,
): Promise<Call> {
  const send = plainAxios(setup);
  const limiter = new Bottleneck(options);
  limiter.on('error', (error) => console.error('Bottleneck:', error));
  limiter.on('failed', (error, { retryCount }) => retryDelayMs(error, retryCount));
  await limiter.ready();
  return () => limiter.schedule(send);
}

function through(peer: Peer, setup: ClientSetup): Call {
  const send = plainAxios(setup);
  return () => peer(send);
}

/** With no store, each process gets an even part of the true limit. */
function told(way: 'minTime' | 'reservoir', setup: ClientSetup): Call {
  const { actual, processes } = setup;
  const shares = actual.rates.map((rate) => ({ ...rate, requests: rate.requests / processes }));
  return through(toldBottleneck(way, shares, actual.atOnce), setup);
}

function evenGapMs({ configured }: ClientSetup): number {
  return configured.windowMs / configured.requests;
}

function redisAddress({ redisPort }: ClientSetup): { host: string; port: number } {
  if (!redisPort) throw new Error('No Redis was started for this client');
  return { host: '127.0.0.1', port: redisPort };
}

/** Each resolves once it is loaded and connected, having sent the API nothing. */
export const CLIENTS = {
  Paceline: async (setup) => paceline(setup),

  async 'Paceline, a bare subclass'({ url }) {
    const service = new Subclass({ apiKey: 'bench-key', baseUrl: url });
    return () => service.work();
  },

  async 'Paceline, createClient'({ url }) {
    const client = createClient({ baseUrl: url });
    return () => client.get('/work');
  },

  // It reads, as the peers do. A POST that got a bare 503 may have run, and is never sent again.
  async 'Paceline, requests: 0'({ url }) {
    const service = new Subclass({ baseUrl: url, rateLimit: { requests: 0 } });
    return () => service.get('/work');
  },

  async 'Paceline, RedisStore'(setup) {
    const client = new Redis(redisAddress(setup));
    await client.ping();
    return paceline(setup, new RedisStore({ client }));
  },

  'Paceline, FileStore': async (setup) => paceline(setup, new FileStore({ path: setup.storePath })),

  async 'axios-retry'({ url }) {
    const http = axios.create({ baseURL: url, timeout: TIMEOUT_MS });
    axiosRetry(http, { retries: RETRIES, retryDelay: exponentialDelay, shouldResetTimeout: true });
    return () => http.get('/work');
  },

  async ky({ url }) {
    const { default: ky } = await import('ky');
    return () => ky(`${url}/work`, { retry: { limit: RETRIES }, timeout: TIMEOUT_MS }).json();
  },

  async 'p-throttle'(setup) {
    const { default: pThrottle } = await import('p-throttle');
    const { requests, windowMs } = setup.configured;
    // It cannot share a limit, so each process gets an even part.
    const limit = requests / setup.processes;
    const send = pThrottle({ limit, interval: windowMs, strict: true })(plainAxios(setup));
    return async () => {
      for (let retries = 0; ; retries++) {
        try {
          return await send();
        } catch (error) {
          const delayMs = retryDelayMs(error, retries);
          if (delayMs === undefined) throw error;
          await sleep(delayMs);
        }
      }
    };
  },

  'Bottleneck, minTime': (setup) =>
    bottleneck(setup, {
      minTime: evenGapMs(setup),
      ...(setup.redisPort && {
        id: 'bench',
        datastore: 'ioredis',
        clientOptions: redisAddress(setup),
        Redis,
      }),
    }),

  'Bottleneck, reservoir': (setup) =>
    bottleneck(setup, {
      reservoir: setup.configured.requests,
      reservoirRefreshAmount: setup.configured.requests,
      reservoirRefreshInterval: setup.configured.windowMs,
      // Its README asks that a reservoir's burst be staggered.
      maxConcurrent: 5,
    }),

  'AWS adaptive': async (setup) => through(awsAdaptive(), setup),
  'Bottleneck, told: minTime': async (setup) => told('minTime', setup),
  'Bottleneck, told: reservoir': async (setup) => told('reservoir', setup),
} satisfies Record<string, (setup: ClientSetup) => Promise<Call>>;

export type ClientName = keyof typeof CLIENTS;

/** Bottleneck's reservoir is not run on Redis, where its README wants intervals of 5 s. */
export function needsRedis(name: ClientName, processes: number): boolean {
  return name === 'Paceline, RedisStore' || (name === 'Bottleneck, minTime' && processes > 1);
}
