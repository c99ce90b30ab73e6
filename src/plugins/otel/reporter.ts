import {
  context as contexts,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
  type Attributes,
  type Context,
  type Histogram,
  type MeterProvider,
  type Span,
  type Tracer,
  type TracerProvider,
} from '@opentelemetry/api';
import { SdkError } from '../../errors';
import type { Telemetry, TracedAttempt, TracedCall } from '../../events/telemetry';
import type { QueryParams } from '../../http/types';
import { now, wallNow } from '../../support/clock';
import { AllowList } from '../allow-list';
import { Gauges, type Watched } from './gauges';
import { createInstruments, globalMetrics, type Instruments } from './instruments';

/** Options of {@link createOtelPlugin}. */
export interface OtelPluginOptions {
  /** Default: the global one. */
  tracerProvider?: TracerProvider | undefined;
  /** Default: the global one at the first call. */
  meterProvider?: MeterProvider | undefined;
  /** Whether to send the global propagator's headers, such as `traceparent`. Default true. */
  propagate?: boolean | undefined;
  /** More query parameters whose values `url.full` may show. */
  allowQuery?: readonly string[] | undefined;
  /** Tells this client's gauges from others'. Default: a service's host, and `default` for a wrapper. */
  name?: string | undefined;
}

const SCOPE = 'paceline';

/** Something to time, and how to tell what came of it. */
interface Work<Result> {
  run(): Promise<Result>;
  describe(result: Result): Attributes;
}

/** Runs `work` inside `active`, then ends its span and records how long it took. */
async function observe<Result>(
  call: TracedCall,
  active: Context,
  duration: Histogram,
  work: Work<Result>,
): Promise<Result> {
  const span = trace.getSpan(active) as Span;
  const startedAt = now();
  let outcome: Attributes = {};
  try {
    const result = await contexts.with(active, () => work.run());
    outcome = work.describe(result);
    return result;
  } catch (error) {
    outcome = errorAttributes(error, call);
    throw error;
  } finally {
    if ('error.type' in outcome) span.setStatus({ code: SpanStatusCode.ERROR });
    span.setAttributes(outcome).end();
    duration.record((now() - startedAt) / 1000, { ...targetAttributes(call), ...outcome }, active);
  }
}

/** Makes the spans and metrics, for services and wrappers alike. */
export class Reporter {
  readonly #options: OtelPluginOptions;
  readonly #tracer: Tracer;
  readonly #allowed: AllowList;
  /** The clients that were watched before the first call. */
  readonly #early = new Set<Watched>();
  #made: (Instruments & { gauges: Gauges }) | undefined;

  constructor(options: OtelPluginOptions) {
    this.#options = options;
    this.#tracer = (options.tracerProvider ?? trace).getTracer(SCOPE);
    this.#allowed = new AllowList(options.allowQuery);
  }

  /** Made late: a meter that is taken before the SDK starts stays silent for good. */
  get #instruments(): Instruments & { gauges: Gauges } {
    if (this.#made) return this.#made;
    const meter = (this.#options.meterProvider ?? globalMetrics()).getMeter(SCOPE);
    const gauges = Gauges.of(meter);
    for (const watched of this.#early) gauges.add(watched);
    this.#early.clear();
    return (this.#made = { ...createInstruments(meter), gauges });
  }

  /** Reports a client in the gauges until it is collected, or the returned function is called. */
  watch(client: Parameters<Telemetry['watch']>[0], name: () => string): () => void {
    // Older Cloudflare Workers lack it, and must still get their spans.
    if (typeof WeakRef === 'undefined') return () => undefined;
    const watched = { client: new WeakRef(client), name };
    (this.#made?.gauges ?? this.#early).add(watched);
    return () => (this.#made?.gauges ?? this.#early).delete(watched);
  }

  /** `run` gets the call's context, so that spans nest even without a context manager. */
  call<Result>(
    call: TracedCall,
    run: (parent: Context) => Promise<Result>,
    describe: (result: NoInfer<Result>) => Attributes,
  ): Promise<Result> {
    const attributes = targetAttributes(call);
    const span = this.#tracer.startSpan(`paceline ${call.method}`, { attributes });
    const active = trace.setSpan(contexts.active(), span);
    const work = { run: () => run(active), describe };
    return observe(call, active, this.#instruments.callDuration, work);
  }

  /** `send` gets the headers that carry the trace. */
  async attempt<Result>(
    request: TracedCall & TracedAttempt & { query: QueryParams },
    parent: Context | undefined = contexts.active(),
    send: (headers: Record<string, string>) => Promise<Result>,
    describe: (result: NoInfer<Result>) => Attributes,
  ): Promise<Result> {
    const { method, attempt, queuedMs, redact } = request;
    const { attemptDuration, activeAttempts, queueDuration } = this.#instruments;
    const target = targetAttributes(request);
    queueDuration.record(queuedMs / 1000, target, parent);
    if (queuedMs > 0) {
      const endTime = wallNow();
      const options = { attributes: target, startTime: new Date(endTime - queuedMs) };
      this.#tracer.startSpan('paceline queued', options, parent).end(new Date(endTime));
    }

    const attributes = {
      ...target,
      'url.full': redact(this.#allowed.url(request, 'REDACTED')),
      ...(attempt > 1 && { 'http.request.resend_count': attempt - 1 }),
    };
    const span = this.#tracer.startSpan(method, { kind: SpanKind.CLIENT, attributes }, parent);
    const active = trace.setSpan(parent, span);
    const headers = {};
    if (this.#options.propagate ?? true) propagation.inject(active, headers);
    activeAttempts.add(1, target);
    try {
      return await observe(request, active, attemptDuration, {
        run: () => send(headers),
        describe,
      });
    } finally {
      activeAttempts.add(-1, target);
    }
  }

  /** Counts a call that failed for good, if `outcome` is a failure. */
  countFailure(call: TracedCall, outcome: Attributes): void {
    if (!('error.type' in outcome)) return;
    this.#instruments.callFailures.add(1, { ...targetAttributes(call), ...outcome });
  }
}

/** Where a request goes. These take few values, so metrics can carry them. */
function targetAttributes({ method, url }: TracedCall): Attributes {
  const { protocol, hostname, port } = new URL(url);
  return {
    'http.request.method': method,
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
  };
}

export function statusAttributes(status: number): Attributes {
  return {
    'http.response.status_code': status,
    ...(status >= 400 && { 'error.type': String(status) }),
  };
}

/** Never the message, which may quote anything. By the conventions a caller's abort is no error. */
export function errorAttributes(error: unknown, { signal }: TracedCall): Attributes {
  if (!(error instanceof SdkError)) return signal?.aborted ? {} : { 'error.type': '_OTHER' };
  return { ...(error.status > 0 && statusAttributes(error.status)), 'error.type': error.code };
}
