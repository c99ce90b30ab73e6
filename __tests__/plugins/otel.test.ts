import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { ConfigurationError, createCachePlugin } from 'paceline';
import { createOtelPlugin } from 'paceline/otel';
import { failureOf, times } from '../helpers/promises';
import { connect, pause, virtual } from './harness';

const TARGET = {
  'http.request.method': 'GET',
  'server.address': 'api.example.test',
  'server.port': 443,
};

let spanExporter, metricExporter, tracerProvider, meterProvider;

beforeEach(() => {
  spanExporter = new InMemorySpanExporter();
  metricExporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
  tracerProvider = new BasicTracerProvider({
    spanProcessors: [new SimpleSpanProcessor(spanExporter)],
  });
  meterProvider = new MeterProvider({
    readers: [new PeriodicExportingMetricReader({ exporter: metricExporter })],
  });
});

afterEach(async () => {
  await meterProvider.shutdown();
  for (const api of [context, metrics, propagation, trace]) api.disable();
});

function observed(apiOptions = {}, config = {}, options = {}) {
  const plugins = [
    ...(config.plugins ?? []),
    createOtelPlugin({ tracerProvider, meterProvider, ...options }),
  ];
  return connect(apiOptions, { baseUrl: 'https://api.example.test', ...config, plugins });
}

const spans = (name) =>
  spanExporter.getFinishedSpans().filter((span) => !name || span.name === name);
const idOf = (span) => span.spanContext().spanId;

async function metric(name) {
  await meterProvider.forceFlush();
  return metricExporter
    .getMetrics()
    .at(-1)
    .scopeMetrics[0].metrics.find(({ descriptor }) => descriptor.name === name);
}

test(
  'a call has a span, with a client span for each attempt',
  virtual(async () => {
    await observed({ faults: [{ status: 503 }, 'reset'] }).client.get('/users', {
      query: { page: 2 },
    });
    const [call] = spans('paceline GET');
    const common = { ...TARGET, 'url.full': 'https://api.example.test/users?page=2' };
    expect(call).toMatchObject({ kind: SpanKind.INTERNAL, status: { code: SpanStatusCode.UNSET } });
    expect(call.attributes).toEqual({ ...TARGET, 'http.response.status_code': 200 });
    expect(spans('GET').map(({ attributes, status }) => [attributes, status.code])).toEqual([
      [{ ...common, 'http.response.status_code': 503, 'error.type': '503' }, SpanStatusCode.ERROR],
      [
        { ...common, 'http.request.resend_count': 1, 'error.type': 'NETWORK_ERROR' },
        SpanStatusCode.ERROR,
      ],
      [
        { ...common, 'http.request.resend_count': 2, 'http.response.status_code': 200 },
        SpanStatusCode.UNSET,
      ],
    ]);
    expect(spans('GET').map((span) => [span.kind, span.parentSpanContext.spanId])).toEqual(
      times(3, () => [SpanKind.CLIENT, idOf(call)]),
    );
  }),
);

test(
  'time queued is measured apart from time on the wire',
  virtual(async () => {
    const { client } = observed({ latencyOutMs: 250 }, { rateLimit: { minTimeMs: 2000 } });
    await Promise.all(times(2, () => client.get('/')));
    const [queued, ...others] = spans('paceline queued');
    expect(others).toEqual([]);
    expect(queued.duration[0] + queued.duration[1] / 1e9).toBeCloseTo(2, 1);
    expect(queued.parentSpanContext.spanId).toBe(idOf(spans('paceline GET')[1]));

    for (const [name, sum] of Object.entries({
      'http.client.request.duration': 0.5,
      'paceline.queue.duration': 2,
      'paceline.call.duration': 2.5,
    })) {
      const { descriptor, dataPoints } = await metric(name);
      expect(descriptor.unit).toBe('s');
      expect(dataPoints).toMatchObject([
        { attributes: TARGET, value: { count: 2, sum: expect.closeTo(sum, 1) } },
      ]);
    }
  }),
);

test(
  'active requests rise and fall, and an abort is no error',
  virtual(async () => {
    const controller = new AbortController();
    const call = failureOf(
      observed({ faults: ['hang'] }).client.get('/', { signal: controller.signal }),
    );
    await pause(10);
    expect((await metric('http.client.active_requests')).dataPoints[0].value).toBe(1);
    controller.abort();
    await call;
    await pause(1);
    expect((await metric('http.client.active_requests')).dataPoints[0].value).toBe(0);
    expect(spans().map(({ status }) => status.code)).toEqual([
      SpanStatusCode.UNSET,
      SpanStatusCode.UNSET,
    ]);
  }),
);

test(
  'failures are marked and counted by code, those found in the body too',
  virtual(async () => {
    const { client } = observed({
      faults: [{ status: 404 }, 'hang', { status: 200, body: { errors: ['no'] } }],
    });
    await failureOf(client.get('/'));
    await failureOf(client.get('/', { deadlineMs: 50 }));
    await failureOf(client.graphql('/', { query: '{ a }' }));
    expect(
      spans('paceline GET').map(({ attributes, status }) => [
        attributes['error.type'],
        status.code,
      ]),
    ).toEqual([
      ['NOT_FOUND', SpanStatusCode.ERROR],
      ['TIMEOUT', SpanStatusCode.ERROR],
    ]);
    const { dataPoints } = await metric('paceline.call.failures');
    expect(dataPoints.map(({ attributes }) => attributes['error.type'])).toEqual([
      'NOT_FOUND',
      'TIMEOUT',
      'GRAPHQL_ERROR',
    ]);
  }),
);

test('no credential reaches a span or a metric', async () => {
  const faults = [{ status: 401, body: { message: 'hidden-key is wrong' } }];
  const { client } = observed(
    { faults },
    { apiKey: 'hidden-key', auth: { queryParam: 'appid' } },
    { allowQuery: ['sort'] },
  );
  await failureOf(
    client.get('/bot/hidden-key?q=hidden&sort=id', { headers: { 'x-who': 'hidden' } }),
  );
  await meterProvider.forceFlush();
  expect(spans('GET')[0].attributes['url.full']).toBe(
    'https://api.example.test/bot/[redacted]?q=REDACTED&sort=id&appid=REDACTED',
  );
  const recorded = spans().map(({ name, attributes, events, status }) => [
    name,
    attributes,
    events,
    status,
  ]);
  expect(JSON.stringify([recorded, metricExporter.getMetrics()])).not.toContain('hidden');
});

describe('with the global providers', () => {
  beforeEach(() => {
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    propagation.setGlobalPropagator({
      inject: (active, headers) => (headers.traceparent = idOf(trace.getSpan(active))),
    });
  });

  test(
    'queued calls keep their own parent, and each attempt is propagated',
    virtual(async () => {
      const { client, api } = connect(
        {},
        { plugins: [createOtelPlugin()], rateLimit: { minTimeMs: 100 } },
      );
      trace.setGlobalTracerProvider(tracerProvider);
      metrics.setGlobalMeterProvider(meterProvider);
      const work = (n) =>
        trace
          .getTracer('app')
          .startActiveSpan('work', (span) => client.get(`/${n}`).then(() => span.end()));
      await Promise.all(times(3, work));
      expect(spans('paceline GET').map((span) => span.parentSpanContext.spanId)).toEqual(
        spans('work').map(idOf),
      );
      expect(api.requests.map(({ headers }) => headers.traceparent)).toEqual(
        spans('GET').map(idOf),
      );
      expect((await metric('paceline.call.duration')).dataPoints[0].value.count).toBe(3);
    }),
  );

  test('propagate: false sends no header', async () => {
    const { client, api } = observed({}, {}, { propagate: false });
    await client.get('/');
    expect(api.requests[0].headers.traceparent).toBeUndefined();
  });

  test(
    'the cache still hits, and its 304 is no error',
    virtual(async () => {
      const faults = [{ status: 200, headers: { etag: '"1"' }, body: {} }, { status: 304 }];
      const { client } = observed({ faults }, { plugins: [createCachePlugin({ ttlMs: 1000 })] });
      for (const waitMs of [0, 0, 1000]) await pause(waitMs).then(() => client.get('/'));
      expect(spans('GET').map(({ attributes }) => attributes['http.response.status_code'])).toEqual(
        [200, 304],
      );
      expect(
        spans('paceline GET').map(({ attributes }) => attributes['paceline.cache.served']),
      ).toEqual([undefined, true, true]);
      expect(spans().filter(({ status }) => status.code === SpanStatusCode.ERROR)).toEqual([]);
    }),
  );
});

test('works with no SDK, and refuses a wrong provider', async () => {
  expect(await connect({}, { plugins: [createOtelPlugin()] }).client.get('/')).toEqual({
    ok: true,
  });
  expect(() => createOtelPlugin({ tracerProvider: meterProvider })).toThrow(ConfigurationError);
});
