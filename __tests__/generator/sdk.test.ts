// What generated SDKs do.
import { NotFoundError, type ApiError } from 'paceline';
import { FLOWS, HOSTILE, ODD_NAMES, SHAPES } from './descriptions';
import { described, filesIn, inPath, listOf, query, sdkOf, string } from './support';

const text = (body, type = 'application/json') => ({ body, headers: { 'content-type': type } });
const echo = ({ body }) => ({ body });

describe('schemas', () => {
  let sdk;
  beforeAll(async () => (sdk = await sdkOf(SHAPES)));

  it('reads allOf, recursion, null, dates, maps and every digit', async () => {
    const reply = `{"id":9007199254740993,"full_name":"A","nick":null,"seen_at":"2030-01-02T03:04:05Z",
      "role":"auditor","manager":{"id":1,"full_name":"B","manager":null},"scores":{"go":3},
      "addresses":[{"post_code":"X1","floor":"2"}]}`;
    const { client, logger } = sdk.connect(() => text(reply));
    const user = await client.things.user({ fullName: 'A' });
    expect(user).toMatchObject({
      ...{ id: 9007199254740993n, fullName: 'A', nick: null, role: 'auditor', scores: { go: 3 } },
      seenAt: new Date('2030-01-02T03:04:05Z'),
      addresses: [{ postCode: 'X1', additionalProperties: { floor: '2' } }],
    });
    expect(user.manager).toBeInstanceOf(sdk.User);
    expect(user.addresses[0]).toBeInstanceOf(sdk.UserAddress);
    expect(sdk.Role).toEqual({ Admin: 'admin', ReadOnly: 'read-only' });
    expect(logger.warn).not.toHaveBeenCalled();
  });

  it('sends write-only fields and no read-only ones, and refuses a missing one unsent', async () => {
    const { client, api, sent } = sdk.connect();
    await client.things.user({ id: 1, fullName: 'A', nick: null, password: 'p' });
    expect(sent().body).toEqual({ full_name: 'A', nick: null, password: 'p' });
    await expect(client.things.user({})).rejects.toThrow('body.fullName');
    expect(api.stats.received).toBe(1);
  });

  it('tells the members of a union apart, both ways', async () => {
    const { client, sent, logger } = sdk.connect(echo);
    expect(await client.things.pet({ petType: 'Dog' })).toBeInstanceOf(sdk.Dog);
    expect(await client.things.pet({ petType: 'Cat', livesLeft: 9 })).toBeInstanceOf(sdk.Cat);
    expect(sent().body).toEqual({ pet_type: 'Cat', lives_left: 9 });
    const payment = { by: 'bank', bankCode: '7', amountCents: 5 };
    expect(await client.things.payment(payment)).toMatchObject(payment);
    expect(sent().body).toEqual({ by: 'bank', bank_code: '7', amount_cents: 5 });
    const filter = { allOf: [{ isSet: 'a' }, { allOf: ['007'] }] };
    expect(await client.things.filter(filter)).toMatchObject(filter);
    const data = { a: ['007', 7, true, null, { b: [] }] };
    expect(await client.things.json(data)).toEqual(data);
    expect(await client.things.step({ kind: 'stop', atMs: 1 })).toBeInstanceOf(sdk.Stop);
    expect(await client.things.step({ kind: 'halt', atMs: 1 })).toBeInstanceOf(sdk.Pause);
    const rows = [[1, [{ bankCode: 'a' }]]];
    expect(await client.things.rows(rows)).toMatchObject(rows);
    expect(sent().body).toEqual([[1, [{ bank_code: 'a' }]]]);
    expect(await client.things.mix({ lastFour: '1' })).toBeInstanceOf(sdk.Card);
    const both = { lastFour: '1', errorCode: 2 };
    expect(await client.things.mix(both)).toMatchObject(both);
    expect(logger.warn).not.toHaveBeenCalled();
  });

  it('sends a string as JSON where the body is JSON', async () => {
    const { client, sent } = sdk.connect();
    await client.things.text('a "b"');
    expect([sent().body, sent().headers['content-type']]).toEqual(['a "b"', 'application/json']);
  });

  it('keeps the rest of a reply that differs from its description, and says so once', async () => {
    const { client, logger } = sdk.connect(() => ({
      body: { id: 1, full_name: 'A', seen_at: 'never' },
    }));
    await client.things.user({ fullName: 'A' });
    expect(await client.things.user({ fullName: 'A' })).toMatchObject({ id: 1n, seenAt: 'never' });
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/^Acme.*seen_at/)]]);
  });

  it('gives what each success has, and types the body of a failure', async () => {
    const replies = [
      { body: { id: 1, full_name: 'A' } },
      { status: 201, body: { ticket_id: 't' } },
      { status: 204 },
    ];
    const { client, logger } = sdk.connect(
      () => replies.shift() ?? { status: 404, body: { error_code: 7 } },
    );
    expect(await client.things.either()).toBeInstanceOf(sdk.User);
    expect(await client.things.either()).toMatchObject({ ticketId: 't' });
    expect(await client.things.either()).toBeUndefined();
    expect(logger.warn).not.toHaveBeenCalled();
    const error = await client.things.either().catch((thrown: ApiError) => thrown);
    expect(error).toBeInstanceOf(NotFoundError);
    expect(sdk.errorBody(error, sdk.AcmeError).errorCode).toBe(7);
    expect(sdk.errorBody(error, sdk.User)).toBeUndefined();
  });

  it('points at what it cannot express, and carries the text over', () => {
    const at = 'Warning: api.json#/components/schemas';
    expect(sdk.error.trim().split('\n')).toEqual([
      `${at}/Odd/properties/pair: is a tuple, so its items are unknown`,
      `${at}/Odd/properties/other: has only "not", so it is unknown`,
      `${at}/Tree: holds itself with no object in between, so it is unknown`,
      `${at}/Odd/properties/money: has the type "decimal", which JSON Schema lacks, so it is unknown`,
    ]);
    expect(sdk.code).toMatch(/As on a passport. \*\/\s+fullName/);
    expect(sdk.code).toMatch(/@deprecated \*\/\s+nick/);
  });
});

describe("someone else's text", () => {
  let sdk;
  beforeAll(async () => (sdk = await sdkOf(HOSTILE)));

  it('runs none of it, and writes only plain file names', () => {
    expect(globalThis.ran).toBeUndefined();
    const paths = Object.keys(filesIn(sdk.out));
    expect(
      paths.filter((it) => !/^((models|resources)\/)?[a-z\d-]{1,80}\.(ts|lock)$/.test(it)),
    ).toEqual([]);
    expect(paths).not.toContain('resources/con.ts');
  });

  it('gives every operation a method', async () => {
    const { client, api } = sdk.connect();
    for (const resource of Object.values(client)) {
      const names = Object.getOwnPropertyNames(Object.getPrototypeOf(resource));
      for (const name of names.filter((it) => !['constructor', 'echo', 'inPath'].includes(it))) {
        await resource[name]();
      }
    }
    expect(new Set(api.requests.map(({ path }) => path)).size).toBe(2 * ODD_NAMES.length);
  });

  it('sends and reads each name as it was given', async () => {
    const wire = Object.fromEntries(ODD_NAMES.map((name, n) => [name, `v${n}`]));
    const { client, sent } = sdk.connect(() => ({ body: wire }));
    const all = await client.things.echo({});
    expect(all).toMatchObject({ userId: 'v10', user_id: 'v9', größe: 'v12', plus1: 'v14' });
    await client.things.echo(all, { ...all });
    expect(Object.entries(sent().body)).toEqual(Object.entries(wire));
    expect(Object.entries(sent().query).sort()).toEqual(Object.entries(wire).sort());
    expect(Object.values(sdk.Values)).toEqual(['', ...ODD_NAMES]);
    await client.things.inPath('../a', 'b?', 'c');
    expect(sent().path).toBe('/*/%60$..%2Fa*/%5C/b%3F/c');
  });
});

describe('lists, jobs and streams', () => {
  let sdk;
  beforeAll(async () => (sdk = await sdkOf(FLOWS)));
  const things = (...ids) => ids.map((id) => ({ id, display_name: `n${id}` }));

  it.each([
    [
      'listLinks',
      '',
      {
        '': { body: things(1, 2), headers: { link: '</links?p=2>; rel="next"' } },
        'p=2': { body: things(3) },
      },
    ],
    [
      'listPages',
      '',
      { 'page=1': { body: things(1, 2) }, 'page=2': { body: things(3) }, 'page=3': { body: [] } },
    ],
    [
      'listPages',
      ' and links',
      {
        'page=1': { body: things(1, 2) },
        'page=2': { body: things(3), headers: { link: '</pages>; rel="prev"' } },
      },
    ],
    [
      'listOffsets',
      '',
      { 'skip=0': { body: { rows: things(1, 2, 3) } }, 'skip=3': { body: { rows: null } } },
    ],
    [
      'listCursors',
      '',
      {
        '': { body: { things: things(1), meta: { next_page_token: 'c' } } },
        'page_token=c': { body: { things: things(2, 3) } },
      },
    ],
    [
      'listCursors',
      ' of 64 bits',
      {
        '': text('{"things":[],"meta":{"next_page_token":9007199254740993}}'),
        'page_token=9007199254740993': { body: { things: things(1, 2, 3) } },
      },
    ],
    [
      'listAfters',
      '',
      {
        '': { body: { data: things(1, 2), has_more: true } },
        'starting_after=2': { body: { data: things(3), has_more: false } },
      },
    ],
    [
      'listUrls',
      '',
      {
        '': { body: { results: things(1), next: '/urls?at=1' } },
        'at=1': { body: { results: things(2, 3), next: null } },
      },
    ],
  ])('%s%s reads every page', async (method, _, pages) => {
    const { client, api } = sdk.connect(({ query }) => pages[`${query}`]);
    const names = (await client.things[method]().toArray()).map((it) => it.displayName);
    expect(names).toEqual(['n1', 'n2', 'n3']);
    expect(api.stats.received).toBe(Object.keys(pages).length);
  });

  it('says what it inferred, and infers nothing of the rest', () => {
    expect(sdk.log.match(/^ {2}.*/gm).map((line) => line.trim())).toEqual([
      'GET /links: pages by link',
      'GET /pages: pages by page, ?page, from 1',
      'GET /offsets: pages by offset, ?skip, from 0, items in rows',
      'GET /cursors: pages by cursor, ?page_token, from meta.next_page_token, items in things',
      "GET /afters: pages by cursor, ?starting_after, from the last item's id, items in data",
      'GET /urls: pages by url, from next, items in results',
      'POST /export: starts a job, found by location',
      'POST /import: starts a job, found by status_url',
      'POST /charge: sends an idempotency key, and is retried',
      'GET /feed: its events end with [DONE]',
    ]);
  });

  it('polls a job, unless the result came at once', async () => {
    const [done] = things(1);
    const replies = [
      ...[{ status: 202, headers: { location: '/jobs/1' } }, { status: 202 }, { body: done }],
      { body: done, headers: { location: '/things/1' } },
      ...[
        { status: 202, body: { status_url: '/jobs/2' } },
        { body: { status: 'failed', error: 'full' } },
      ],
    ];
    const { client, api } = sdk.connect(() => replies.shift());
    const options = { polling: { intervalMs: 1 } };
    const expected = { succeeded: true, result: { displayName: 'n1' } };
    expect(await client.things.export(options)).toMatchObject(expected);
    expect(await client.things.export(options)).toMatchObject(expected);
    expect(await client.things.import(options)).toMatchObject({ status: 'failed', error: 'full' });
    expect(api.requests.map(({ path }) => path).join(' ')).toBe(
      '/export /jobs/1 /jobs/1 /export /import /jobs/2',
    );
  });

  it('polls a status URL from the body until a word of success', async () => {
    const replies = [
      { status_url: '/jobs/3' },
      { state: 'submitted' },
      { state: 'done', result: 7 },
    ];
    const { client } = sdk.connect(() => ({
      status: replies.length > 2 ? 202 : 200,
      body: replies.shift(),
    }));
    expect(await client.things.import({ polling: { intervalMs: 1 } })).toMatchObject({ result: 7 });
  });

  it('retries a POST under one idempotency key', async () => {
    const { client, api } = sdk.connect(undefined, { retry: { delayMs: 1 } });
    api.failNext({ status: 503 });
    await client.things.charge();
    const [first, second] = api.requests.map(({ headers }) => headers['idempotency-key']);
    expect([first, second]).toEqual([expect.any(String), first]);
  });

  it('downloads, and reads text, events and lines', async () => {
    const bodies = {
      '/file': text(Buffer.from([0, 255]), 'application/pdf'),
      '/note': text('{"a":1}', 'text/plain'),
      '/feed': text('data: {"display_name":"a"}\n\ndata: [DONE]\n\n', 'text/event-stream'),
      '/chat': text('{"id":1}\n{"id":2}\n', 'application/x-ndjson'),
    };
    const { things: api } = sdk.connect(({ path }) => bodies[path]).client;
    const all = async (stream) => {
      const items = [];
      for await (const item of await stream) items.push(item);
      return items;
    };
    expect([...new Uint8Array(await (await api.getFile()).arrayBuffer())]).toEqual([0, 255]);
    expect([...Buffer.concat(await all(api.getFileAsStream()))]).toEqual([0, 255]);
    expect(await api.getNote()).toBe('{"a":1}');
    expect(await all(api.getFeed())).toMatchObject([{ data: { displayName: 'a' } }]);
    expect(await all(api.chatAsStream())).toMatchObject([{ id: 1 }, { id: 2 }]);
  });

  it('holds no call back unless a limit is stated', async () => {
    const { client } = sdk.connect();
    await Promise.all(
      Array.from({ length: 70 }, () => client.things.notify({ deadlineMs: 20_000 })),
    );
    expect(client.getRequestsPerMinute()).toBe(0);
  });

  it('follows the config file', async () => {
    const own = await sdkOf(FLOWS, {
      rateLimit: { requests: 5, windowMs: 60_000 },
      include: ['GET /*s', '/notify'],
      exclude: ['/urls'],
      resources: { things: 'stuff' },
      operations: {
        'GET /pages': { paging: false, name: 'firstPage' },
        'GET /wholes': { paging: { by: 'offset', param: 'from' } },
        'POST /notify': { idempotent: true, resource: 'alerts' },
      },
    });
    const { client, api, sent } = own.connect(() => ({ body: [] }), { retry: { delayMs: 1 } });
    expect(client.getRequestsPerMinute()).toBe(5);
    expect(Object.getOwnPropertyNames(own.StuffResource.prototype).join(' ')).toBe(
      'constructor listLinks firstPage listOffsets listCursors listAfters listWholes',
    );
    expect(await client.stuff.firstPage()).toEqual([]);
    await client.stuff.listWholes();
    expect(sent().query).toEqual({ from: '0' });
    api.failNext({ status: 503 });
    await expect(client.alerts.notify()).resolves.toEqual([]);
  });
});

describe('servers and keys', () => {
  const key = (place, name, more = {}) => ({ type: 'apiKey', in: place, name, ...more });
  let sdk;
  beforeAll(async () => {
    const parameters = [
      query('theme', string, { in: 'cookie' }),
      query('key', string, { required: true }),
    ];
    const operations = {
      'GET /things': {
        parameters: [...parameters, query('v', { enum: ['2'] }, { required: true })],
      },
      'POST /things': { servers: [{ url: 'https://up.acme.test' }] },
      'GET /things/{+name}': {
        parameters: [inPath('name'), query('ids', listOf(string), { explode: false })],
      },
    };
    const securitySchemes = {
      basic: { type: 'http', scheme: 'basic' },
      in_query: key('query', 'key'),
      session: key('cookie', 'sid'),
      token: key('header', 'Authorization', { description: 'Put "token" before it.' }),
    };
    const servers = [
      { url: 'https://{region}.acme.test/v1', variables: { region: { default: 'eu' } } },
    ];
    sdk = await sdkOf(described(operations, {}, { servers, components: { securitySchemes } }));
  });

  /** Where each request of `use` went, and with what key. */
  async function urlsOf(options, use) {
    const { client } = sdk.connect(undefined, { apiKey: 'k', ...options });
    const urls = [];
    client.http.interceptors.request.use(
      (config) => (urls.push(client.http.getUri({ ...config, params: {} })), config),
    );
    await use(client.things);
    return urls.join(' ');
  }

  it('fills in the variables of a server, as text', async () => {
    const list = (things) => things.list();
    expect(await urlsOf({}, list)).toBe('https://eu.acme.test/v1/things');
    expect(await urlsOf({ server: { region: 'us' } }, list)).toBe('https://us.acme.test/v1/things');
    expect(() => new sdk.Acme({ server: { region: 'other.test/' } })).toThrow(
      'server.region must not',
    );
    expect(() => new sdk.Acme({ server: { regoin: 'us' } })).toThrow('server.regoin');
  });

  it("sends the key to an operation's own server, unless the user has named theirs", async () => {
    const create = (things) => things.create();
    expect(await urlsOf({}, create)).toBe('https://up.acme.test/things');
    expect(await urlsOf({ baseUrl: 'https://own.test/api' }, create)).toBe(
      'https://own.test/api/things',
    );
    const below = { baseUrl: 'https://up.acme.test/v2' };
    expect(await urlsOf(below, (things) => things.list())).toBe('https://up.acme.test/v2/things');
    const otherServers = { 'https://up.acme.test': 'https://files.test' };
    expect(await urlsOf({ otherServers }, create)).toBe('https://files.test/things');
    for (const options of [{}, { otherServers }, { baseUrl: 'https://own.test' }]) {
      const { client, sent } = sdk.connect(undefined, { apiKey: 'Token k', ...options });
      await client.things.create();
      expect(sent().headers.authorization).toBe('token k');
    }
  });

  it('keeps the path of a server that is beside the main one', async () => {
    const own = await sdkOf(described({ 'GET /things': { servers: [{ url: '/v2' }] } }));
    const { client, sent } = own.connect(undefined, { baseUrl: 'https://own.test/v1' });
    await client.things.list();
    expect(sent().path).toBe('/v2/things');
  });

  it('sends each scheme in its place, beside the parameters', async () => {
    const credentials = {
      basic: { username: 'ü', password: 'p:w' },
      inQuery: 'q',
      session: () => 's',
    };
    const { client, sent } = sdk.connect(undefined, { credentials });
    await client.things.list(
      { theme: 'a; b' },
      { query: { extra: 1 }, headers: { accept: 'x/y' } },
    );
    expect(sent().query).toEqual({ key: 'q', v: '2', extra: '1' });
    expect(sent().headers).toMatchObject({
      authorization: `Basic ${Buffer.from('ü:p:w').toString('base64')}`,
      cookie: 'theme=a%3B%20b; sid=s',
      accept: 'x/y',
    });
    expect(() => new sdk.Acme({ credentials: { sesion: 's' } })).toThrow('credentials.sesion');
  });

  it('gets an OAuth token from the URL that the description gives', async () => {
    const flows = { clientCredentials: { tokenUrl: '/oauth/token', scopes: {} } };
    const components = { securitySchemes: { app: { type: 'oauth2', flows } } };
    const own = await sdkOf(described({ 'GET /things': {} }, {}, { components }));
    const fetch = jest.fn(async () => Response.json({ access_token: 't', token_type: 'bearer' }));
    const { client, sent } = own.connect(undefined, {
      oauth: { clientId: 'c', clientSecret: 's', fetch },
    });
    await client.things.list();
    expect(fetch).toHaveBeenCalledWith('https://api.acme.test/oauth/token', expect.anything());
    expect(sent().headers.authorization).toBe('Bearer t');
  });

  it("keeps a caller's text inside its parameter", async () => {
    const { client, sent } = sdk.connect();
    await client.things.get('a b/c?');
    expect(sent().path).toBe('/v1/things/a%20b/c%3F');
    await expect(client.things.get('a/../b')).rejects.toThrow('must not be ".."');
    await expect(client.things.get('a', { ids: ['1,2'] })).rejects.toThrow(
      'query.ids has an item with ","',
    );
  });
});
