import axios from 'axios';
import { ConfigurationError, ForbiddenError, RateLimitError } from 'paceline';
import { getOrderStatus, hasLicenseKey, hasMorePages, UcubixClient } from 'paceline/ucubix';
import { failureOf } from '../helpers/promises';
import { API_KEY, pageOf, PLATFORM, setUp } from '../services/ucubix/fixtures';

it('takes the key first, and chains its setters', () => {
  const client = new UcubixClient(API_KEY, 'http://127.0.0.1:1/api/');
  expect(client.setRequestsPerMinute(5).setMaxRetryOnRateLimit(1).setRateLimitState(null)).toBe(
    client,
  );
  expect([client.getRequestsPerMinute(), client.getMaxRetryOnRateLimit()]).toEqual([5, 1]);
  expect(client.http.defaults.baseURL).toBe('http://127.0.0.1:1/api');
  expect(new UcubixClient(API_KEY).http.defaults.baseURL).toBe('https://ucubix.com/api/v1');
  expect(() => new UcubixClient('')).toThrow(ConfigurationError);
});

it.each([
  ['an axios instance', axios.create()],
  ['a fetch function', jest.fn()],
  ['a mock', { request: jest.fn() }],
  ['a mock of one method', { delete: jest.fn() }],
  [
    'an instance of a class',
    new (class {
      send() {}
    })(),
  ],
])('refuses %s as its third argument, which it would not send with', (_, client) => {
  expect(() => new UcubixClient(API_KEY, null, client)).toThrow(/not an HTTP client.*\{ fetch \}/);
});

it('sends with the fetch among its options', async () => {
  const fetch = jest.fn(async () => new Response(null, { status: 204 }));
  await new UcubixClient(API_KEY, 'http://127.0.0.1:1', { fetch }).delete('/orders/1');
  expect(fetch).toHaveBeenCalledTimes(1);
});

it('has the helpers', () => {
  expect([{ licenseKeyUuid: 'a' }, { licenseKeyUuid: null }].map(hasLicenseKey)).toEqual([
    true,
    false,
  ]);
  expect([1, 2].map((currentPage) => hasMorePages({ currentPage, lastPage: 2 }))).toEqual([
    true,
    false,
  ]);
  expect(getOrderStatus({ status: 'new' })).toBe('new');
});

it.each([
  { uuid: 'o', quantity: 2, date: '2026-04-01' },
  { uuid: 'o', items_count: 2, order_date: '2026-04-01' },
  { id: 'o', quantity: null, items_count: 2, date: '2026-04-01' },
])('reads a written order from %j', async (names) => {
  const { service, mock } = setUp();
  mock
    .onPost()
    .reply(201, { data: { order: { status: 'new', total_price: 1, srp: 1, ...names } } });
  expect(await service.createOrder('p', 2, 'NA')).toMatchObject({
    id: 'o',
    itemsCount: 2,
    orderDate: new Date('2026-04-01'),
  });
});

it('pages past a page with no list, up to lastPage', async () => {
  const { service, mock } = setUp();
  mock.onGet().replyOnce(200, { ...pageOf([], { lastPage: 2 }), data: undefined });
  mock.onGet().replyOnce(200, pageOf([PLATFORM.wire], { currentPage: 2, lastPage: 2 }));
  expect(await service.iterate((page) => service.getPlatforms(page)).toArray()).toHaveLength(1);
});

it('keeps both classes of a 403 that is a rate limit', async () => {
  const { service, mock } = setUp({ retry: false });
  mock.onGet().reply(403, {}, { 'retry-after': '1' });
  const error = await failureOf(service.getOrganisation());
  expect([error instanceof RateLimitError, error instanceof ForbiddenError]).toEqual([true, true]);
});
