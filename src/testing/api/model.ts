import { ConfigurationError } from '../../errors';
import { now, wallNow } from '../../support/clock';
import { check, checkInteger, checkKeys, checkObject, perRequestMs } from '../checks';
import type { Exchange } from './exchange';
import { effectOf, Faults, type Delivery } from './faults';
import { jobRoutes } from './jobs';
import { createKeyCheck } from './key-check';
import { RequestLog, type TestLogEntry } from './log';
import type { TestApi, TestApiOptions, TestStats } from './options';
import { pageRoutes } from './pages';
import { RateLimit } from './rate-limit';
import { encodeReply, errorReply, messageOf, type TestReply, type WireReply } from './reply';
import { MAX_BODY_BYTES, parseRequest, type TestRequest, type WireRequest } from './request';
import { createRouter, type TestHandler, type TestRoutes } from './router';

const OPTIONS: (keyof TestApiOptions)[] = [
  'rateLimit',
  'clockSkewMs',
  'latencyInMs',
  'latencyOutMs',
  'apiKey',
  'apiKeyHeader',
  'jobs',
  'pages',
  'routes',
  'faults',
  'maxLogEntries',
];

/** The API behind both fronts: latency in, fault, key, limiter, handler, latency out. */
export class ApiModel {
  readonly #stats = { received: 0, accepted: 0, refused: 0, inFlight: 0, peakConcurrency: 0 };
  readonly #log: RequestLog;
  readonly #faults: Faults;
  readonly #rateLimit?: RateLimit;
  readonly #clockSkewMs: number;
  readonly #latencyInMs: (request: TestRequest) => number;
  readonly #latencyOutMs: (request: TestRequest) => number;
  readonly #hasKey: (request: TestRequest) => boolean;
  readonly #route: TestHandler;

  constructor(options: TestApiOptions) {
    checkKeys('options', options, OPTIONS);
    const { rateLimit, clockSkewMs = 0, maxLogEntries = 1000 } = options;
    check('clockSkewMs', clockSkewMs, Number.isFinite(clockSkewMs), 'a finite number');
    this.#clockSkewMs = clockSkewMs;
    this.#log = new RequestLog(checkInteger('maxLogEntries', maxLogEntries, 0));
    this.#faults = new Faults(options.faults);
    this.#rateLimit = rateLimit === undefined ? undefined : new RateLimit(rateLimit);
    this.#latencyInMs = perRequestMs('latencyInMs', options.latencyInMs);
    this.#latencyOutMs = perRequestMs('latencyOutMs', options.latencyOutMs);
    this.#hasKey = createKeyCheck(options);
    this.#route = createHandler(options);
  }

  /** The handle that a test holds, for a front to add to. */
  controls(url: string): TestApi {
    const log = this.#log;
    const stats = this.#stats;
    return {
      url,
      get requests(): TestLogEntry[] {
        return log.toArray();
      },
      get stats(): TestStats {
        return { ...stats };
      },
      setLimit: (limit, bucket) => {
        if (!this.#rateLimit) throw new ConfigurationError('rateLimit', 'is needed by setLimit');
        this.#rateLimit.setLimit(limit, bucket);
      },
      failNext: (...faults) => this.#faults.add(faults),
    };
  }

  /** Decides what the front delivers. The request is in flight until the front ends `exchange`. */
  async handle(wire: WireRequest, exchange: Exchange): Promise<Delivery> {
    const stats = this.#stats;
    stats.peakConcurrency = Math.max(stats.peakConcurrency, ++stats.inFlight);
    exchange.onEnd(() => stats.inFlight--);
    const entry: TestLogEntry = { ...(await parseRequest(wire, stats.received++)), timeMs: now() };

    try {
      await exchange.wait(this.#latencyInMs(entry));
      if (exchange.isOver) return { ending: 'hang' };
      entry.timeMs = now();
      this.#log.add(entry);

      entry.fault = this.#faults.next(entry);
      const { instead, spoil } = effectOf(entry.fault);
      const reply = instead ? this.#encode(instead) : await this.#answer(entry);
      const delivery = spoil?.(reply) ?? { ending: 'complete', reply };
      entry.status = delivery.reply?.status;

      await exchange.wait(this.#latencyOutMs(entry));
      return delivery;
    } catch (error) {
      Object.assign(entry, { error, status: 500 });
      return { ending: 'complete', reply: this.#encode(errorReply(500, messageOf(error))) };
    }
  }

  async #answer(request: TestRequest): Promise<WireReply> {
    if (request.rawBody.length > MAX_BODY_BYTES) {
      return this.#encode(errorReply(413, `The body is over ${MAX_BODY_BYTES} bytes`));
    }
    if (!this.#hasKey(request)) return this.#encode(errorReply(401, 'Missing or wrong API key'));

    const at = { monotonicMs: now(), epochMs: wallNow() + this.#clockSkewMs };
    const { accepted = true, headers } = this.#rateLimit?.judge(request, at) ?? {};
    this.#stats[accepted ? 'accepted' : 'refused'] += 1;
    const reply = accepted ? await this.#route(request) : errorReply(429, 'Too many requests');
    return this.#encode(reply, headers);
  }

  #encode(reply: TestReply, headers?: TestReply['headers']): WireReply {
    const date = new Date(wallNow() + this.#clockSkewMs).toUTCString();
    return encodeReply(reply, { date, ...headers });
  }
}

function createHandler({ routes, jobs, pages }: TestApiOptions): TestHandler {
  const tables: TestRoutes[] = [];
  if (routes !== undefined) {
    checkObject('routes', routes);
    tables.push(routes);
  }
  if (jobs !== undefined) tables.push(jobRoutes(jobs));
  if (pages !== undefined) tables.push(pageRoutes(pages));
  return tables.length > 0 ? createRouter(tables) : () => ({ body: { ok: true } });
}
