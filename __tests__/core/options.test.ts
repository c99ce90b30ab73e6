import MockAdapter from 'axios-mock-adapter';
import { ConfigurationError, CoreService, createClient, DisposedError, Dto, field } from 'paceline';
import { createTimeoutPlugin, NotFoundError, TimeoutError, withDefaults } from 'paceline';
import { CryptohopperService } from 'paceline/cryptohopper';
import { GhostContentService } from 'paceline/ghost';
import { SharpApiService } from 'paceline/sharpapi';

const baseUrl = 'https://api.example.com';

function build(options, make = createClient) {
  const warn = jest.fn();
  const client = make({ baseUrl, logger: { warn }, ...options });
  const mock = new MockAdapter(client.http);
  mock.onAny().reply(200, { status: 'success' });
  return { client, mock, warnings: () => warn.mock.calls.map(([message]) => message) };
}

describe('an option under the wrong name', () => {
  it.each([
    ['apikey', 'apiKey'],
    ['API_KEY', 'apiKey'],
    ['apiKye', 'apiKey'],
    ['token', 'apiKey'],
    ['baseURL', 'baseUrl'],
    ['timeout', 'timeoutMs'],
    ['timeotMs', 'timeoutMs'],
    ['headers', 'defaultHeaders'],
    ['ratelimits', 'rateLimit'],
    ['retries', 'retry.maxRetries'],
    ['maxConcurrent', 'rateLimit.maxConcurrent'],
    ['httpsAgent', 'axios.httpsAgent'],
    ['params', 'axios.params'],
    ['store', 'rateLimit.store'],
    ['concurrency', 'rateLimit.maxConcurrent'],
    ['pollInterval', 'polling.intervalMs'],
  ])('%s warns of %s, without the value', (given, meant) => {
    expect(build({ [given]: 'secret' }).warnings()).toEqual([
      `Paceline: ${given} is not an option of a service, and is ignored. Did you mean ${meant}?`,
    ]);
  });

  it.each([
    [{ plugins: [{ name: 'a', beforerequest() {} }] }, 'plugins[0].beforerequest', 'beforeRequest'],
    [{ plugins: [{ name: 'a', onResponse() {} }] }, 'plugins[0].onResponse', 'afterResponse'],
    [
      { plugins: [{ name: 'a', settings: { timeout: 3 } }] },
      'Plugin "a": settings.timeout',
      'timeoutMs',
    ],
    [{ axios: { baseURL: baseUrl } }, 'axios.baseURL', 'baseUrl'],
    [
      { axios: { maxContentLength: 1, proxy: false } },
      'axios.maxContentLength',
      'maxResponseBytes',
    ],
    [{ json: { prase: JSON.parse } }, 'json.prase', 'parse'],
  ])('warns inside %j', (options, given, meant) => {
    expect(build(options).warnings()).toEqual([
      expect.stringContaining(`${given} is not an option, and is ignored. Did you mean ${meant}?`),
    ]);
  });

  it('warns of a misnamed hook in a class, and not of a helper beside the real one', () => {
    class Parent {
      name = 'a';
      onResponse() {}
    }
    class Plugin extends Parent {
      onRequest() {}
      beforeRequest() {}
    }
    expect(build({ plugins: [new Plugin()] }).warnings()).toEqual([
      expect.stringMatching(/plugins\[0]\.onResponse is not .* Did you mean afterResponse\?/),
    ]);
  });

  it('warns of the options of paginate and graphql', async () => {
    const { client, warnings } = build({});
    client.paginate('/', { strategy: { next() {} }, itemAt: 'users', query: {}, timeoutMs: 5 });
    await client.graphql('/', { query: '{ a }', Variables: {}, timeoutMs: 500 }).catch(() => {});
    expect(warnings()).toEqual([
      'Paceline: itemAt is not an option of paginate, and is ignored. Did you mean itemsAt?',
      'Paceline: Variables is not an option of graphql, and is ignored. Did you mean variables?',
    ]);
  });

  it("warns of a service's option on a call, without its value", async () => {
    const { client, warnings } = build({ apiKey: 'ours' });
    await client.get('/', { apiKey: 'theirs' });
    expect(warnings()).toEqual([
      'Paceline: apiKey is not an option of a call, and is ignored. Set it on the service.',
    ]);
  });

  it.each([
    ['baseURL', 'Set baseUrl on the service.'],
    ['json', 'Did you mean body?'],
    ['validateStatus', 'See docs/transport.md.'],
  ])("advises on a call's %s", async (name, advice) => {
    const { client, warnings } = build({});
    await client.get('/', { [name]: {} });
    expect(warnings()).toEqual([expect.stringContaining(advice)]);
  });

  it('warns of a setting of axios that a service overrides', () => {
    expect(build({ maxRedirects: 0, axios: { validateStatus: null } }).warnings()).toEqual([
      'Paceline: maxRedirects is not an option of a service, and is ignored. See docs/transport.md.',
      'Paceline: axios.validateStatus is not an option, and is ignored. See docs/transport.md.',
    ]);
  });

  it('warns of a parse that would leave the result unchecked', async () => {
    const { client, warnings } = build({});
    client.paginate('/', { strategy: { next() {} }, parse: field.string });
    await client.graphql('/', { query: '{ a }', parse: field.string }).catch(() => {});
    await client.fetchResults('/1', { pollInterval: 1 });
    expect(warnings().map((warning) => warning.split(' ').at(-1))).toEqual([
      'item?',
      'schema?',
      'intervalMs?',
    ]);
  });

  it('refuses a DTO class as a parser, before anything is sent', async () => {
    const { client, mock } = build({});
    class User extends Dto {}
    await expect(client.post('/', {}, { parse: User })).rejects.toThrow(
      /^parse .* field\.dto.* got a class$/,
    );
    await expect(client.fetchResults('/1', { parse: User })).rejects.toThrow('field.dto');
    expect(() => client.paginate('/', { strategy: { next() {} }, item: User })).toThrow(/^item /);
    expect(mock.history).toHaveLength(0);
  });

  it.each(['post', 'put', 'patch'])('%s sends a body that is among the options', async (verb) => {
    const { client, mock } = build({});
    await client[verb]('/', undefined, { body: { a: 1 } });
    await client[verb]('/', { a: 2 }, { body: { a: 1 } });
    await client.makeRequest(verb, '/', undefined, null, { body: { a: 3 } });
    expect(mock.history.map(({ data }) => JSON.parse(data).a)).toEqual([1, 2, 3]);
  });

  it('is named in the error for a required option or a choice', () => {
    expect(() => createTimeoutPlugin({ timeout: 5 })).toThrow('Did you mean timeoutMs?');
    expect(() => createClient({ endpoint: baseUrl })).toThrow('Did you mean baseUrl?');
    expect(() => build({}).client.on('retyr', () => {})).toThrow('Did you mean retry?');
  });

  it('warns once, however many services are built', () => {
    const logger = { warn: jest.fn() };
    for (const timeout of [1, 2]) build({ logger, timeout });
    expect(logger.warn).toHaveBeenCalledTimes(1);
  });

  it('warns where a default hides the loss', () => {
    const make = (options) => createClient(withDefaults({ baseUrl }, options));
    const { warnings } = build({ baseURL: 'https://test.example.com', headers: {} }, make);
    expect(warnings()).toHaveLength(2);
  });

  it("says nothing of a subclass's own options, or of those that it hands on", () => {
    const own = { region: 'eu', appKey: 'a', timeout: 5, timeoutMs: 5, apikey: undefined };
    expect(build(own).warnings()).toEqual([]);
    const make = (options) => new CryptohopperService(options);
    expect(build({ apiKey: 'k', appKey: 'a', maxRetries: 1 }, make).warnings()).toEqual([]);
  });

  it.each([
    [{ baseUrl: undefined, baseURL: baseUrl }, 'baseUrl'],
    [{ apikey: 'k', auth: { required: true } }, 'apiKey'],
    [{ retry: { retries: 1 } }, 'maxRetries'],
    [{ auth: { header: 'x-key' } }, 'headerName'],
    [{ rateLimit: { window: 1 } }, 'windowMs'],
  ])('%j fails, and names %s', (options, meant) => {
    expect(() => build(options)).toThrow(ConfigurationError);
    expect(() => build(options)).toThrow(`Did you mean ${meant}?`);
  });

  it('is named by a service that reads its options first', () => {
    expect(() => new GhostContentService({ baseUrl, key: 'k' } as never)).toThrow(
      'apiKey is missing, and key is not an option. Did you mean apiKey?',
    );
  });

  it('warns for a job', async () => {
    const { client, warnings } = build({});
    const options = { interval: 1, concurency: 1 } as never;
    for await (const { job } of client.runJobs([1], async () => '/job', options)) {
      expect(job.succeeded).toBe(true);
    }
    expect(warnings()).toEqual([
      expect.stringContaining('Did you mean concurrency?'),
      expect.stringContaining('Did you mean intervalMs?'),
    ]);
  });
});

describe('an option that is undefined', () => {
  const unset = (names) => Object.fromEntries(names.split(' ').map((name) => [name, undefined]));

  it('leaves the default of a service and of a call', async () => {
    const defaults = { baseUrl, apiKey: 'k', auth: { scheme: 'Token' }, timeoutMs: 7 };
    const { client, mock } = build(
      {
        ...unset('baseUrl apiKey timeoutMs userAgent defaultHeaders plugins fetch transport'),
        auth: unset('scheme headerName'),
        retry: unset('maxRetries maxAttempts'),
        rateLimit: unset('requests windowMs store buckets'),
        polling: unset('protocol'),
        axios: unset('adapter headers'),
        json: unset('parse stringify'),
      },
      (options) => new (class extends CoreService {})(withDefaults(defaults, options)),
    );
    const call = unset('method signal headers timeoutMs retry query tags responseType parse cost');
    const { data, request } = await client.requestWithResponse('/', call);
    expect([data, request.method, request.timeoutMs]).toEqual([{ status: 'success' }, 'GET', 7]);
    expect(mock.history.get[0].headers.get('authorization')).toBe('Token k');
    expect([client.getRequestsPerMinute(), client.getMaxRetryOnRateLimit()]).toEqual([60, 3]);
  });

  it("leaves the default of a service's method", async () => {
    const { client } = build({ apiKey: 'k' }, (options) => new SharpApiService(options));
    const get = jest.spyOn(client, 'get').mockResolvedValue({});
    await client.ping(unset('throttle cache'));
    expect(get.mock.calls[0][1]).toMatchObject({ throttle: false, cache: false });
  });

  it('leaves the default of an error', () => {
    const init = { ...unset('code retryable'), response: { status: 404, headers: new Headers() } };
    expect(new NotFoundError('', init as never).code).toBe('NOT_FOUND');
    expect(new TimeoutError('', init)).toMatchObject({ code: 'TIMEOUT', retryable: true });
  });
});

it('is disposed at the end of an `await using` block', async () => {
  const { client } = build({});
  {
    await using used = client;
    await used.get('/');
  }
  await expect(client.get('/')).rejects.toThrow(DisposedError);
});
