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
import * as is from '../../checks/checks';
import { now, wallNow } from '../../support/clock';
import type { RequestContext } from '../../http/request';
import { AllowList } from '../allow-list';
import type { ApiPlugin, AttemptChain, CallChain, ResponseContext } from '../plugin';
import { errorAttributes, statusAttributes, targetAttributes } from './attributes';
import { createInstruments, type Instruments } from './instruments';
import { checkApiVersion, globalMetrics } from './version';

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
}

const SCOPE = 'paceline';

const checkOptions = is.shape<OtelPluginOptions>({
  tracerProvider: is.withMethods('getTracer'),
  meterProvider: is.withMethods('getMeter'),
  propagate: is.flag,
  allowQuery: is.listOf(is.text),
});

/** Runs `work` inside `active`, then ends its span and records how long it took. */
async function observe(
  request: RequestContext,
  active: Context,
  duration: Histogram,
  work: () => Promise<ResponseContext>,
): Promise<ResponseContext> {
  const span = trace.getSpan(active) as Span;
  const startedAt = now();
  let outcome: Attributes = {};
  try {
    const result = await contexts.with(active, work);
    outcome = statusAttributes(result.response.status);
    if (result.meta['cache.served']) outcome['paceline.cache.served'] = true;
    return result;
  } catch (error) {
    outcome = errorAttributes(error, request);
    throw error;
  } finally {
    if ('error.type' in outcome) span.setStatus({ code: SpanStatusCode.ERROR });
    span.setAttributes(outcome).end();
    duration.record(
      (now() - startedAt) / 1000,
      { ...targetAttributes(request), ...outcome },
      active,
    );
  }
}

class Telemetry {
  readonly #options: OtelPluginOptions;
  readonly #tracer: Tracer;
  readonly #allowed: AllowList;
  /** Each call's context by its `meta`, so that spans nest even without a context manager. */
  readonly #calls = new WeakMap<object, Context>();
  #made: Instruments | undefined;

  constructor(options: OtelPluginOptions) {
    this.#options = options;
    this.#tracer = (options.tracerProvider ?? trace).getTracer(SCOPE);
    this.#allowed = new AllowList(options.allowQuery);
  }

  /** Made late: a meter that is taken before the SDK starts stays silent for good. */
  get #instruments(): Instruments {
    return (this.#made ??= createInstruments(
      (this.#options.meterProvider ?? globalMetrics()).getMeter(SCOPE),
    ));
  }

  call(request: RequestContext, { next }: CallChain): Promise<ResponseContext> {
    const attributes = targetAttributes(request);
    const span = this.#tracer.startSpan(`paceline ${request.method}`, { attributes });
    const active = trace.setSpan(contexts.active(), span);
    this.#calls.set(request.meta, active);
    return observe(request, active, this.#instruments.callDuration, () => next(request));
  }

  async attempt(
    request: RequestContext,
    { next, queuedMs, redact }: AttemptChain,
  ): Promise<ResponseContext> {
    const { attemptDuration, activeAttempts, queueDuration } = this.#instruments;
    const parent = this.#calls.get(request.meta) ?? contexts.active();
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
      ...(request.attempt > 1 && { 'http.request.resend_count': request.attempt - 1 }),
    };
    const span = this.#tracer.startSpan(
      request.method,
      { kind: SpanKind.CLIENT, attributes },
      parent,
    );
    const active = trace.setSpan(parent, span);
    const headers = { ...request.headers };
    if (this.#options.propagate ?? true) propagation.inject(active, headers);
    activeAttempts.add(1, target);
    try {
      return await observe(request, active, attemptDuration, () => next({ ...request, headers }));
    } finally {
      activeAttempts.add(-1, target);
    }
  }

  failed(error: unknown, request: RequestContext): void {
    this.#instruments.callFailures.add(1, {
      ...targetAttributes(request),
      ...errorAttributes(error, request),
    });
  }
}

/**
 * Reports each call, each attempt and the time between them at the gate, by the OpenTelemetry
 * conventions for HTTP clients. It records no header, body or error message.
 *
 * @example
 * ```ts
 * const client = createClient({ baseUrl, plugins: [createOtelPlugin()] });
 * ```
 */
export function createOtelPlugin(options: OtelPluginOptions = {}): ApiPlugin {
  checkApiVersion();
  checkOptions(options, 'createOtelPlugin');
  const telemetry = new Telemetry(options);
  return {
    name: 'otel',
    // Early, so that its spans cover the other plugins' work.
    priority: 0,
    aroundCall: (request, chain) => telemetry.call(request, chain),
    aroundAttempt: (request, chain) => telemetry.attempt(request, chain),
    onError: (error, request) => telemetry.failed(error, request),
  };
}
