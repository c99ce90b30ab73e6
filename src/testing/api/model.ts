import {
  callable,
  checkedElsewhere,
  count,
  finite,
  oneOf,
  positiveCount,
  rule,
  shape,
  text,
} from '../../checks/checks';
import { messageOf } from '../../errors/local-errors';
import { withOverrides } from '../../support/values';
import { apiNow } from '../virtual-time/machine';
import { Referee } from './referee';
import type { Visit } from './visit';
import { effectOf, Faults, faultScript, type Delivery, type Lie } from './faults';
import { checkJobs, jobRoutes } from './jobs';
import { latency, perRequestMs } from './latency';
import { RequestLog, type TestLogEntry } from './log';
import type { TestApi, TestApiOptions, TestRefusal, TestStats } from './options';
import { Outages } from './outages';
import { checkPages, pageRoutes } from './pages';
import { checkRateLimit } from './rate-limit';
import { checkReply, encodeReply, errorReply, type TestReply, type WireReply } from './reply';
import { MAX_BODY_BYTES, parseRequest, type TestRequest, type WireRequest } from './request';
import { checkRoutes, createRouter, type TestHandler, type TestRoutes } from './router';

/** Checks the `apiKeyHeader` option. */
const headerName = rule(
  'the name of a header',
  (name) => typeof name === 'string' && /^[\w-]+$/.test(name),
);

/** Gives the function that tells whether a request carries the API's key, if it has one. */
function createKeyCheck(options: TestApiOptions): (request: TestRequest) => boolean {
  const { apiKey, apiKeyHeader } = options;
  if (apiKey === undefined && apiKeyHeader === undefined) return () => true;
  text(apiKey, 'apiKey');
  if (apiKeyHeader === undefined) {
    return ({ headers }) => headers.authorization === `Bearer ${apiKey}`;
  }
  return ({ headers }) => headers[apiKeyHeader.toLowerCase()] === apiKey;
}

const checkOptions = shape<TestApiOptions>({
  rateLimit: checkRateLimit,
  maxConcurrent: positiveCount,
  overLimit: oneOf('refuse', 'hold'),
  refusal: callable,
  workMs: latency,
  clockSkewMs: finite,
  latencyInMs: latency,
  latencyOutMs: latency,
  apiKey: checkedElsewhere,
  apiKeyHeader: headerName,
  jobs: checkJobs,
  pages: checkPages,
  routes: checkRoutes,
  faults: faultScript,
  maxLogEntries: count,
});

/** The API behind both fronts: latency in, fault, key, limiter, work, handler, latency out. */
export class ApiModel {
  readonly #stats = { received: 0, accepted: 0, refused: 0, inFlight: 0, peakConcurrency: 0 };
  readonly #log: RequestLog;
  readonly #faults: Faults;
  readonly #outages = new Outages();
  readonly #holds: boolean;
  readonly #referee: Referee;
  readonly #wordRefusal: TestApiOptions['refusal'];
  readonly #clockSkewMs: number;
  readonly #latencyInMs: (request: TestRequest) => number;
  readonly #latencyOutMs: (request: TestRequest) => number;
  readonly #workMs: (request: TestRequest) => number;
  readonly #hasKey: (request: TestRequest) => boolean;
  readonly #route: TestHandler;

  constructor(options: TestApiOptions) {
    checkOptions(options, '');
    this.#clockSkewMs = options.clockSkewMs ?? 0;
    this.#log = new RequestLog(options.maxLogEntries ?? 1000);
    this.#faults = new Faults(options.faults);
    this.#holds = options.overLimit === 'hold';
    this.#referee = new Referee(options, this.#outages);
    this.#wordRefusal = options.refusal;
    this.#workMs = perRequestMs('workMs', options.workMs);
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
      setLimit: (limit, bucket) => this.#referee.setLimit(limit, bucket),
      failNext: (...faults) => this.#faults.add(faults),
      outage: (outage) => this.#outages.add(outage),
    };
  }

  /** Decides what the front delivers. The request is in flight until the front ends `visit`. */
  async handle(wire: WireRequest, visit: Visit): Promise<Delivery> {
    const stats = this.#stats;
    stats.peakConcurrency = Math.max(stats.peakConcurrency, ++stats.inFlight);
    visit.onEnd(() => stats.inFlight--);
    const entry: TestLogEntry = {
      ...(await parseRequest(wire, stats.received++)),
      timeMs: performance.now(),
    };

    try {
      await visit.wait(this.#latencyInMs(entry));
      if (visit.isOver) return { ending: 'hang' };
      entry.timeMs = performance.now();
      this.#log.add(entry);

      const outage = this.#holds ? undefined : this.#outages.current();
      entry.fault = outage?.fault ?? this.#faults.next(entry);
      const { instead, lie, spoil } = effectOf(entry.fault);
      const reply = instead ? this.#encode(instead) : await this.#answer(entry, visit, lie);
      if (!reply) return { ending: 'hang' };
      const delivery = spoil?.(reply) ?? { ending: 'complete', reply };
      entry.status = delivery.reply?.status;

      await visit.wait(this.#latencyOutMs(entry));
      return delivery;
    } catch (error) {
      Object.assign(entry, { error, status: 500 });
      return { ending: 'complete', reply: this.#encode(errorReply(500, messageOf(error))) };
    }
  }

  /** There is no reply if the client gave up while the request was held. */
  async #answer(request: TestRequest, visit: Visit, lie?: Lie): Promise<WireReply | undefined> {
    if (request.rawBody.length > MAX_BODY_BYTES) {
      return this.#encode(errorReply(413, `The body is over ${MAX_BODY_BYTES} bytes`));
    }
    if (!this.#hasKey(request)) return this.#encode(errorReply(401, 'Missing or wrong API key'));

    const ruling = await this.#referee.judge(request, visit, lie);
    if (!ruling) return undefined;
    const { refusal, headers } = ruling;
    if (lie?.stray) return this.#encode(lie.stray, headers);
    this.#stats[refusal ? 'refused' : 'accepted'] += 1;
    if (refusal) return this.#encode(this.#refuse(refusal, request), headers);

    let reply: TestReply | undefined;
    try {
      await visit.wait(this.#workMs(request));
      reply = await this.#route(request);
      return this.#encode(reply, headers);
    } finally {
      ruling.finish(reply);
    }
  }

  #refuse(refusal: TestRefusal, request: TestRequest): TestReply {
    const message = refusal.reason === 'too-large' ? 'Request too large' : 'Too many requests';
    const own = this.#wordRefusal ? this.#wordRefusal(refusal, request) : {};
    checkReply(own, 'refusal()');
    return withOverrides(errorReply(429, message), own);
  }

  #encode(reply: TestReply, headers?: TestReply['headers']): WireReply {
    const date = new Date(apiNow(this.#clockSkewMs).epochMs).toUTCString();
    return encodeReply(reply, { date, ...headers });
  }
}

function createHandler({ routes, jobs, pages }: TestApiOptions): TestHandler {
  const tables: TestRoutes[] = [];
  if (routes !== undefined) tables.push(routes);
  if (jobs !== undefined) tables.push(jobRoutes(jobs));
  if (pages !== undefined) tables.push(pageRoutes(pages));
  return tables.length > 0 ? createRouter(tables) : () => ({ body: { ok: true } });
}
