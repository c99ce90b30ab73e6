import type { Attributes, Context } from '@opentelemetry/api';
import * as is from '../../checks/checks';
import type { Telemetry, TraceAttempt } from '../../events/telemetry';
import type { ApiPlugin, ResponseContext } from '../plugin';
import { checkApiVersion } from './instruments';
import { errorAttributes, Reporter, statusAttributes, type OtelPluginOptions } from './reporter';

const checkOptions = is.shape<OtelPluginOptions>({
  tracerProvider: is.withMethods('getTracer'),
  meterProvider: is.withMethods('getMeter'),
  propagate: is.flag,
  allowQuery: is.listOf(is.text),
  name: is.text,
});

const DEFAULT_NAME = 'default';

function describeResult({ response, meta }: ResponseContext): Attributes {
  const served = Boolean(meta['cache.served']);
  return { ...statusAttributes(response.status), ...(served && { 'paceline.cache.served': true }) };
}

function forServices(reporter: Reporter, name: string | undefined): ApiPlugin {
  /** Each call's context, by its `meta`. */
  const calls = new WeakMap<object, Context>();
  const nameOf = (): string => name ?? DEFAULT_NAME;
  return {
    name: 'otel',
    // Early, so that its spans cover the other plugins' work.
    priority: 0,
    // `dispose` is not told which service has ended, so each stays in the gauges until it is collected.
    setup: (client) => void reporter.watch(client, nameOf),
    aroundCall(request, { next }) {
      name ??= new URL(request.url).hostname;
      const run = (parent: Context): Promise<ResponseContext> => {
        calls.set(request.meta, parent);
        return next(request);
      };
      return reporter.call(request, run, describeResult);
    },
    aroundAttempt: (request, { next, queuedMs, redact }) =>
      reporter.attempt(
        { ...request, queuedMs, redact },
        calls.get(request.meta),
        (headers) => next({ ...request, headers: { ...request.headers, ...headers } }),
        describeResult,
      ),
    onError: (error, request) => reporter.countFailure(request, errorAttributes(error, request)),
  };
}

function forWrappers(reporter: Reporter, name = DEFAULT_NAME): Telemetry {
  const describe = ({ status }: { status: number }): Attributes => statusAttributes(status);
  return {
    watch: (client) => reporter.watch(client, () => name),
    async trace(call, work) {
      const attemptsIn =
        (parent: Context): TraceAttempt =>
        (attempt, send) =>
          reporter.attempt({ ...call, ...attempt, query: {} }, parent, send, describe);
      try {
        const run = (parent: Context): ReturnType<typeof work> => work(attemptsIn(parent));
        const result = await reporter.call(call, run, describe);
        reporter.countFailure(call, describe(result));
        return result;
      } catch (error) {
        reporter.countFailure(call, errorAttributes(error, call));
        throw error;
      }
    },
  };
}

/**
 * Reports each call, each attempt and the time between them at the gate, by the OpenTelemetry
 * conventions for HTTP clients, and the state of the gate as gauges. It records no header, body or
 * error message.
 *
 * @example
 * ```ts
 * const client = createClient({ baseUrl, plugins: [createOtelPlugin()] });
 * const paced = createPacedFetch({ telemetry: createOtelPlugin() });
 * ```
 */
export function createOtelPlugin(options: OtelPluginOptions = {}): ApiPlugin & Telemetry {
  checkApiVersion();
  checkOptions(options, 'createOtelPlugin');
  const reporter = new Reporter(options);
  return { ...forServices(reporter, options.name), ...forWrappers(reporter, options.name) };
}
