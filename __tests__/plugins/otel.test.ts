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
import axios from 'axios';
import { ConfigurationError, createCachePlugin, MemoryRateLimitStore, paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { createOtelPlugin } from 'paceline/otel';
import { createFaultyStore, createTestApi } from 'paceline/testing';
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

describe('gauges', () => {
  const rateLimit = { limit: 10, windowMs: 60_000, headers: 'draft-8' };
  const points = async (name) => (await metric(name)).dataPoints;
  const value = async (name) => (await points(name))[0].value;

  it(
    'show calls that are stuck, before any of them is sent',
    virtual(async () => {
      const { client } = observed({ rateLimit });
      const calls = Promise.all(times(35, () => client.get('/')));
      await pause(20_000);

      expect(await points('paceline.queue.size')).toMatchObject([
        { value: 25, attributes: { 'paceline.client': 'api.example.test' } },
      ]);
      expect(await value('paceline.queue.oldest_wait')).toBeCloseTo(20, 1);
      expect(Math.abs((await value('paceline.queue.expected_end')) - 160)).toBeLessThan(60);
      const reported = async (name) =>
        (await points(name)).find(
          ({ attributes }) => attributes['paceline.quota.source'] === 'reported',
        ).value;
      expect(await reported('paceline.quota.limit')).toBe(10);
      expect(await reported('paceline.quota.remaining')).toBe(0);
      expect(await reported('paceline.quota.reset')).toBeCloseTo(40, -1);
      await calls;
      expect(await value('paceline.queue.size')).toBe(0);
    }),
  );

  it(
    'add up clients of one name, and keep others apart',
    virtual(async () => {
      const clients = ['a', 'a', 'b'].map((name) => observed({ rateLimit }, {}, { name }).client);
      const calls = Promise.all(clients.flatMap((client) => times(12, () => client.get('/'))));
      await pause(1000);
      expect(await points('paceline.queue.size')).toMatchObject([
        { value: 4, attributes: { 'paceline.client': 'a' } },
        { value: 2, attributes: { 'paceline.client': 'b' } },
      ]);
      await calls;
    }),
  );

  it(
    'have one series for any number of partitions, and name none of them',
    virtual(async () => {
      const { client } = observed({ rateLimit: { ...rateLimit, limit: 100 } });
      for (let index = 0; index < 30; index++) await client.get('/', { partition: `key-${index}` });
      const all = await points('paceline.quota.remaining');
      const reported = all.filter(
        (each) => each.attributes['paceline.quota.source'] === 'reported',
      );
      expect(reported).toMatchObject([{ value: 70 }]);
      expect(JSON.stringify(all)).not.toContain('key-');
    }),
  );

  it(
    'show an outage, and a store that is down',
    virtual(async () => {
      const store = createFaultyStore(new MemoryRateLimitStore());
      const config = { rateLimit: { store, key: 'key' }, logger: {} };
      const { api, client } = observed({}, config);
      const flags = async () => [
        await value('paceline.outage'),
        await value('paceline.store.fallback'),
      ];
      await client.get('/');
      expect(await flags()).toEqual([0, 0]);
      api.outage({ forMs: 10_000 });
      store.failFor(10_000);
      const calls = Promise.all(times(20, (index) => client.get(`/${index}`)));
      await pause(5000);
      expect(await flags()).toEqual([1, 1]);
      await calls;
    }),
  );
});

describe.each([
  [
    'createPacedFetch',
    (api, options) => {
      const http = axios.create({
        adapter: api.adapter,
        validateStatus: null,
        responseType: 'text',
      });
      const fetch = async (url, init) => {
        const reply = await http.get(url, {
          headers: Object.fromEntries(new Headers(init.headers)),
        });
        return new Response(reply.data, { status: reply.status, headers: reply.headers });
      };
      const paced = createPacedFetch({ ...options, fetch });
      return { get: paced };
    },
  ],
  [
    'paceAxios',
    (api, options) => {
      const paced = paceAxios(
        axios.create({ adapter: api.adapter, validateStatus: null }),
        options,
      );
      return { get: paced.get };
    },
  ],
])('%s', (_, wrap) => {
  const URL = 'https://api.example.test/things';
  const open = (apiOptions) => {
    const api = createTestApi(apiOptions);
    const telemetry = createOtelPlugin({ tracerProvider, meterProvider });
    return { api, ...wrap(api, { telemetry }) };
  };

  it(
    'has a span for the call and for each attempt, with no secret',
    virtual(async () => {
      propagation.setGlobalPropagator({
        inject: (active, headers) => (headers.traceparent = idOf(trace.getSpan(active))),
      });
      const { api, get } = open({ faults: [{ status: 429, headers: { 'retry-after': 2 } }] });
      const headers = { authorization: 'Bearer sk-very-secret' };
      await get(`${URL}/sk-very-secret?page=2&token=hunter2`, { headers });

      const [call] = spans('paceline GET');
      expect(call.attributes).toEqual({ ...TARGET, 'http.response.status_code': 200 });
      expect(spans('GET').map(({ attributes }) => attributes)).toMatchObject([
        { 'error.type': '429', 'url.full': expect.stringMatching(/\?page=2&token=REDACTED$/) },
        { 'http.response.status_code': 200, 'http.request.resend_count': 1 },
      ]);
      const children = [...spans('GET'), ...spans('paceline queued')];
      expect(children.map((span) => span.parentSpanContext.spanId)).toEqual(
        times(3, () => idOf(call)),
      );
      expect(api.requests.map((sent) => sent.headers.traceparent)).toEqual(spans('GET').map(idOf));
      expect(JSON.stringify(spans().map((span) => span.attributes))).not.toMatch(/secret|hunter2/);
    }),
  );

  it(
    'counts a call that ends in an error status, but not one that was aborted',
    virtual(async () => {
      const { get } = open({ faults: [{ status: 404 }, 'hang'] });
      await get(URL);
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 10);
      await failureOf(get(URL, { signal: controller.signal }));
      expect((await metric('paceline.call.failures')).dataPoints).toMatchObject([
        { value: 1, attributes: { 'error.type': '404' } },
      ]);
    }),
  );

  it(
    'has gauges',
    virtual(async () => {
      const { get } = open({ rateLimit: { limit: 2, windowMs: 60_000 } });
      const calls = Promise.all(times(5, () => get(URL)));
      await pause(1000);
      expect((await metric('paceline.queue.size')).dataPoints).toMatchObject([{ value: 3 }]);
      expect((await metric('paceline.quota.limit')).dataPoints).toMatchObject([
        { value: 2, attributes: { 'server.address': 'api.example.test' } },
      ]);
      await calls;
    }),
  );
});
