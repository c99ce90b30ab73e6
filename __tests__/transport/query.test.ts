import { inspect } from 'node:util';
import fc from 'fast-check';
import { createCachePlugin } from 'paceline';
import { flattenQuery, serializeQuery } from '../../src/http/query';
import { failureOf } from '../helpers/promises';
import { setUp } from '../helpers/service';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const SECRET = 'sk-nested-secret';
const searchOf = ({ url }) => decodeURIComponent(new URL(url).search.slice(1));

describe.each([
  [undefined, 'ids=1&ids=2&filter[a]=1&filter[in]=x&filter[in]=y'],
  ['brackets', 'ids[]=1&ids[]=2&filter[a]=1&filter[in][]=x&filter[in][]=y'],
  ['indices', 'ids[0]=1&ids[1]=2&filter[a]=1&filter[in][0]=x&filter[in][1]=y'],
  ['comma', 'ids=1,2&filter[a]=1&filter[in]=x,y'],
])('arrayFormat %s', (arrayFormat, sent) => {
  const values = { ids: [1, null, 2], filter: { a: 1, b: undefined, in: ['x', 'y'] }, none: [] };

  test('spells a query, set on the service or on the call', async () => {
    const { api, service, connect } = setUp({}, { arrayFormat });
    await service.get('/', { query: values });
    await service.makeRequest('GET', '/', values);
    await connect({ arrayFormat: arrayFormat && 'repeat' }).get('/', {
      query: values,
      arrayFormat,
    });
    await connect({ axios: { adapter: api.adapter, params: values } }).get('/');
    expect(api.requests.map(searchOf)).toEqual([sent, sent, sent, sent]);
  });

  test('spells a form', async () => {
    const { service } = setUp({}, { arrayFormat });
    const bodies = [];
    service.http.interceptors.request.use((config) => (bodies.push(config.data), config));
    await service.post('/', values, { headers: FORM });
    await service.post('/', () => values, { headers: FORM });
    expect(bodies.map(decodeURIComponent)).toEqual([sent, sent]);
  });

  test('numbers the objects of a list', () => {
    const items = [{ price: 'a', at: new Date(0) }, { price: 'b' }];
    expect(decodeURIComponent(serializeQuery({ items }, arrayFormat))).toBe(
      'items[0][price]=a&items[0][at]=1970-01-01T00:00:00.000Z&items[1][price]=b',
    );
  });

  test('keeps every value as text, however often it is flattened', () => {
    const key = fc.stringMatching(/^[a-z &=.%]{1,3}$/);
    const text = fc.string().filter((value) => !value.includes(','));
    const queries = fc.dictionary(key, fc.dictionary(key, fc.array(text, { minLength: 1 })));
    fc.assert(
      fc.property(queries, (query) => {
        const search = serializeQuery(flattenQuery(query, arrayFormat), arrayFormat);
        expect(search).toBe(serializeQuery(query, arrayFormat));
        expect([...new URLSearchParams(search).values()].flatMap((v) => v.split(','))).toEqual(
          Object.values(query).flatMap((inner) => Object.values(inner).flat()),
        );
      }),
      { seed: 3, numRuns: 25 },
    );
  });
});

test('a name given in both spellings keeps both values, and [] is not doubled', () => {
  const query = { 'a[b]': 1, a: { b: 2 }, 'ids[]': [3] };
  expect(decodeURIComponent(serializeQuery(query, 'brackets'))).toBe('a[b]=1&a[b]=2&ids[]=3');
});

const loop = {};
loop.self = loop;

test.each([
  ['query.a', { query: { a: loop } }],
  ['query.a', { query: { a: { 'b][admin': 1 } } }],
  ['query.a', { query: { a: { '': 1 } } }],
  ['query.a[b]', { query: { a: { b: new Set([1]) } } }],
  ['query.a', { query: { a: Symbol() } }],
  ['query.a', { query: { a: ['x,y'] }, arrayFormat: 'comma' }],
  ['body.a[b]', { method: 'POST', headers: FORM, body: { a: { b: NaN } } }],
  ['body', { method: 'POST', headers: FORM, body: new Map([['a', 1]]) }],
])('%s is refused by name, and nothing is sent (%#)', async (option, options) => {
  const { api, service } = setUp();
  await expect(service.request('/', options)).rejects.toMatchObject({ option });
  expect(api.requests).toEqual([]);
});

describe('a nested value', () => {
  test.each([
    [{ filter: { token: SECRET } }],
    [{ auth: { user: SECRET } }],
    [{ design: { api_key: SECRET } }],
    [{ filter: { keys: [SECRET] } }],
  ])('is redacted: %j', async (query) => {
    const { api, service } = setUp();
    api.failNext({ status: 400, body: { message: `Bad ${SECRET}` } });
    const error = await failureOf(service.get('/', { query }));
    expect(error.message).toContain('Bad [redacted]');
    const { request } = await service.requestWithResponse('/', { query });
    expect(inspect([error, request], { depth: null })).not.toContain(SECRET);
  });

  test('is part of the cache key, with its array format', async () => {
    const { api, service } = setUp({}, { plugins: [createCachePlugin()] });
    await service.get('/', { query: { f: { a: 1, b: [2] } } });
    await service.get('/', { query: { f: { b: [2], a: 1 } } });
    await service.get('/', { query: { f: { a: 2, b: [2] } } });
    await service.get('/', { query: { f: { a: 1, b: [2] } }, arrayFormat: 'indices' });
    expect(api.requests.map(searchOf)).toEqual([
      'f[a]=1&f[b]=2',
      'f[a]=2&f[b]=2',
      'f[a]=1&f[b][0]=2',
    ]);
  });

  test('that a plugin adds is kept from another origin', async () => {
    const beforeRequest = (request) => ({
      ...request,
      query: { ...request.query, f: { who: [SECRET] } },
    });
    const { api, service } = setUp({}, { plugins: [{ name: 'sign', beforeRequest }] });
    const location = `https://other.test/?f[a]=1&f[who]=${SECRET}`;
    api.failNext({ status: 302, headers: { location } });
    await service.get('/', { query: { f: { a: 1 } } });
    await service.get('https://other.test/', { query: { f: { a: 1 } } });
    expect(api.requests.map(searchOf)).toEqual([`f[a]=1&f[who]=${SECRET}`, 'f[a]=1', 'f[a]=1']);
  });

  test('is sent as it was when the call was made', async () => {
    const { api, service } = setUp();
    const query = { f: { ids: [1] } };
    const call = service.get('/', { query });
    query.f.ids.push(2);
    await call;
    expect(api.requests.map(searchOf)).toEqual(['f[ids]=1']);
  });
});
