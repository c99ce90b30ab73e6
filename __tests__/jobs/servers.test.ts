import { doneProtocol, field, locationProtocol, operationLocationProtocol } from 'paceline';
import { z } from 'zod';
import { failureOf, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const says = (status, more = {}) => ({ body: { status, ...more } });
const accepted = (headers) => ({ status: 202, headers, body: {} });

function scripted(faults, options = {}) {
  const run = setUp({ faults }, options);
  const { service } = run;
  const start = async (method?, query?) =>
    service.parseStatusUrl(
      await service.makeRequest(method ?? 'POST', '/things/1', {}, null, { query }),
    );
  return {
    ...run,
    start,
    finish: async (method?, query?) => service.fetchResults(await start(method, query)),
  };
}

it.each([
  [{}, 2000],
  [{ intervalMs: 50 }, 2000],
  [{ useCustomInterval: true }, 0],
])(
  "waits for the first reply's Retry-After, with %j",
  virtual(async (polling, expected) => {
    const faults = [accepted({ location: '/op', 'retry-after': 2 }), says('success')];
    const { finish, arrivals } = scripted(faults, { polling });
    await finish();
    expect(arrivals()).toEqual([0, expected]);
  }),
);

it(
  'allows a few 404s before the first readable poll, and none after it',
  virtual(async () => {
    const start = accepted({ location: '/op' });
    const missing = { status: 404 };
    const early = scripted([start, ...times(4, () => missing), says('success')]);
    expect((await early.finish()).succeeded).toBe(true);
    expect(early.arrivals()).toEqual([0, 0, 500, 1500, 3500, 7500]);
    const late = scripted([start, says('pending'), missing, says('success')]);
    expect((await failureOf(late.finish())).status).toBe(404);
  }),
);

it.each([
  ...['done', 'DONE', 'Finished', 'Completed', 'JOB_STATE_SUCCEEDED'].map((word) => [
    word,
    'success',
    null,
  ]),
  ...['expired', 'Canceled', 'CANCELLED', 'timed_out', 'TimedOut', 'timed-out', 'Aborted'].map(
    (word) => [word, 'failed', word],
  ),
  ['ERROR', 'failed', null],
])(
  'ends on %s',
  virtual(async (word, status, error) => {
    const { service } = setUp({ faults: [says(word)] });
    expect(await service.fetchResults('/op')).toMatchObject({ status, error });
  }),
);

it(
  'waits through words that only look final, and fails a job that is done with an error',
  virtual(async () => {
    const early = ['not_done', 'Cancelling', 'incomplete', 'READY'].map((word) => says(word));
    const { service } = setUp({ faults: [...early, says('DONE', { error: 'No disk' })] });
    expect(await service.fetchResults('/op')).toMatchObject({ status: 'failed', error: 'No disk' });
  }),
);

it('says that the job was accepted when its first reply cannot be read', () => {
  const { service } = setUp();
  const strict = { ...doneProtocol, statusUrl: ({ data }) => field.string(data.id, 'id') };
  for (const protocol of [undefined, strict]) {
    expect(() => service.parseStatusUrl({ data: {} }, protocol)).toThrow('accepted the write');
  }
});

describe("Azure's operations", () => {
  const polling = { protocol: operationLocationProtocol };
  const both = { 'operation-location': '/op', location: '/made' };
  const resource = { body: { name: 'thing' } };

  it.each([
    ['POST', both, {}, ['/made']],
    ['POST', { 'azure-asyncoperation': '/op', location: '/made' }, {}, ['/made']],
    [
      'POST',
      { ...both, 'azure-asyncoperation': '/other' },
      { resourceLocation: '/named' },
      ['/named'],
    ],
    ['PUT', both, {}, ['/things/1']],
    ['POST', both, { result: resource.body }, []],
    ['DELETE', both, {}, []],
    ['POST', { ...both, location: '/op' }, {}, []],
  ])(
    'after a %s with %j and a last poll with %j, fetches %j',
    virtual(async (method, headers, more, fetched) => {
      const faults = [accepted(headers), says('Running'), says('Succeeded', more), resource];
      const { finish, paths } = scripted(faults, { polling });
      const { result } = await finish(method);
      expect(paths()).toEqual(['/things/1', '/op', '/op', ...fetched]);
      expect(result).toEqual(
        fetched.length > 0 || 'result' in more ? resource.body : { status: 'Succeeded' },
      );
    }),
  );

  it(
    "carries a PUT's URL to another service in the error, with its query and without the key",
    virtual(async () => {
      const { finish, connect, api } = scripted(
        [accepted(both), { status: 403 }, says('Succeeded'), resource],
        { polling, apiKey: 'hush-hush', auth: { queryParam: 'key' } },
      );
      const { statusUrl } = await failureOf(finish('PUT', { 'api-version': '2' }));
      expect(statusUrl).not.toMatch(/hush|key/);
      expect((await connect().fetchResults(statusUrl)).result).toEqual(resource.body);
      expect(api.requests.slice(-2).map(({ path, query }) => `${path}?${query}`)).toEqual([
        '/op?key=hush-hush',
        '/things/1?api-version=2&key=hush-hush',
      ]);
    }),
  );

  it(
    'takes a 500 that lasts as a failed job, and a 500 or 503 that passes as none',
    virtual(async () => {
      const options = { polling: { protocol: locationProtocol } };
      const broken = { status: 500, body: { error: 'It broke' } };
      const lasting = setUp({ faults: () => broken }, options).service;
      expect(await lasting.fetchResults('/op')).toMatchObject({
        status: 'failed',
        error: broken.body,
      });
      const faults = [broken, ...times(5, () => ({ status: 503 })), resource];
      expect((await setUp({ faults }, options).service.fetchResults('/op')).result).toEqual(
        resource.body,
      );
    }),
  );
});

it(
  'does not poll first replies that are done, even if they share a name or have none',
  virtual(async () => {
    const bodies = [
      { name: 'noop', done: true, response: 1 },
      { name: 'noop', done: true, response: 2 },
      { done: true, error: { code: 3 } },
    ];
    const { start, service, api } = scripted(
      bodies.map((body) => ({ body })),
      { polling: { protocol: doneProtocol } },
    );
    const urls = [await start(), await start(), await start()];
    expect(await Promise.all(urls.map((url) => service.fetchResults(url)))).toMatchObject([
      { status: 'success', result: 1 },
      { status: 'success', result: 2 },
      { status: 'failed', error: { code: 3 } },
    ]);
    expect(api.requests).toHaveLength(3);
  }),
);

describe.each([
  ['parse', { parse: field.object((body) => ({ words: body.get('words', field.number) })) }],
  ['schema', { schema: z.object({ words: z.coerce.number() }) }],
  [
    'a parse that throws its own errors',
    { parse: ({ words }) => ({ words: Number(words.trim()) }) },
  ],
])('%s', (_name, options) => {
  it(
    'reads the result of a job that succeeded, and no other',
    virtual(async () => {
      const { service } = setUp({
        faults: [says('success', { result: { words: '3' } }), says('failed')],
      });
      expect((await service.fetchResults('/op', options)).result).toEqual({ words: 3 });
      expect((await service.fetchResults('/op', options)).result).toBeNull();
    }),
  );

  it(
    'keeps the status URL for a result of the wrong shape',
    virtual(async () => {
      const { service, api } = setUp({ faults: () => says('success', { result: { other: 1 } }) });
      const error = await failureOf(service.fetchResults('/op', options));
      expect(error).toMatchObject({ code: 'INVALID_RESPONSE', statusUrl: '/op' });
      expect(api.requests).toHaveLength(1);
      expect((await service.fetchResults(error.statusUrl)).result).toEqual({ other: 1 });
    }),
  );
});
