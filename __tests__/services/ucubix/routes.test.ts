import { ConfigurationError } from 'paceline';
import {
  Category,
  Developer,
  Franchise,
  LicenseKey,
  Media,
  Order,
  OrderItem,
  Organisation,
  Platform,
  Product,
  Publisher,
  UcubixService,
} from 'paceline/ucubix';
import {
  API_KEY,
  CATEGORY,
  COMPANY,
  FRANCHISE,
  LICENSE_KEY,
  MEDIA,
  ORDER,
  ORDER_ITEM,
  ORGANISATION,
  pageOf,
  PLATFORM,
  PRODUCT,
  setUp,
  WRITTEN_ORDER,
} from './fixtures';

const TRACED = { headers: { 'x-trace': 'abc' } };
const paging = { 'page[number]': 2, 'page[size]': 50 };
const sorted = { ...paging, sort: '-name' };

function expectRequest(mock, line, { params, body } = {}) {
  expect(mock.history).toHaveLength(1);
  const [request] = mock.history;
  expect(`${request.method.toUpperCase()} ${request.baseURL}${request.url}`).toBe(
    line.replace(' ', ' https://ucubix.com/api/v1'),
  );
  expect(request.params).toEqual(params);
  expect(request.data && JSON.parse(request.data)).toEqual(body);
  expect(request.headers).toMatchObject({
    Authorization: `Bearer ${API_KEY}`,
    Accept: 'application/vnd.api+json',
    ...(body && { 'Content-Type': 'application/json' }),
    ...TRACED.headers,
  });
}

const productFilters = {
  search: 'a&b',
  category: 'c',
  publisher: 'p',
  developer: 'd',
  franchise: 'f',
  platform: 'l',
};
const productQuery = {
  ...sorted,
  'filter[search]': 'a&b',
  'filter[category]': 'c',
  'filter[publisher]': 'p',
  'filter[developer]': 'd',
  'filter[franchise]': 'f',
  'filter[platform]': 'l',
};
const orderQuery = {
  ...paging,
  sort: 'srp',
  'filter[code]': 'ORD-1',
  'filter[external_reference]': 'cart-9',
};
const byId = [['a/b', 2, 50], paging];
const byName = [[2, 50, '-name'], sorted];

test.each([
  ['getProducts', '/products', Product, PRODUCT, [productFilters, 2, 50, '-name'], productQuery],
  ['getProductPhotos', '/products/a%2Fb/photos', Media, MEDIA, ...byId],
  ['getProductScreenshots', '/products/a%2Fb/screenshots', Media, MEDIA, ...byId],
  ['getProductCategories', '/products/a%2Fb/categories', Category, CATEGORY, ...byId],
  ['getProductPublishers', '/products/a%2Fb/publishers', Publisher, COMPANY, ...byId],
  ['getProductPlatforms', '/products/a%2Fb/platforms', Platform, PLATFORM, ...byId],
  ['getProductFranchises', '/products/a%2Fb/franchises', Franchise, FRANCHISE, ...byId],
  ['getProductDevelopers', '/products/a%2Fb/developers', Developer, COMPANY, ...byId],
  [
    'getOrders',
    '/orders',
    Order,
    ORDER,
    [{ code: 'ORD-1', external_reference: 'cart-9' }, 2, 50, 'srp'],
    orderQuery,
  ],
  ['getOrderItems', '/orders/a%2Fb/order-items', OrderItem, ORDER_ITEM, ...byId],
  ['getCategories', '/product-categories', Category, CATEGORY, ...byName],
  ['getPublishers', '/publishers', Publisher, COMPANY, ...byName],
  ['getPlatforms', '/product-platforms', Platform, PLATFORM, ...byName],
  ['getDevelopers', '/developers', Developer, COMPANY, ...byName],
  ['getFranchises', '/franchises', Franchise, FRANCHISE, ...byName],
])('%s reads a page of %s', async (method, path, type, { wire, dto }, args, params) => {
  const { service, mock } = setUp();
  mock.onGet().reply(200, pageOf([wire], { currentPage: 2, perPage: 50, total: 101, lastPage: 3 }));
  const page = await service[method](...args, TRACED);

  expectRequest(mock, `GET ${path}`, { params });
  expect(page).toEqual({
    data: [dto],
    currentPage: 2,
    perPage: 50,
    total: 101,
    lastPage: 3,
    links: {
      first: 'https://example.com/first',
      last: 'https://example.com/last',
      next: null,
      prev: null,
    },
  });
  expect(page.data[0]).toBeInstanceOf(type);
  expect(page.hasMorePages()).toBe(true);
});

const newOrder = { product_uuid: 'p-1', quantity: 2, region_code: 'NA' };
const fullOrder = { ...newOrder, country_code: 'us', external_reference: 'cart-9' };

test.each([
  ['getOrganisation', 'GET /info', Organisation, ORGANISATION, [], undefined],
  ['getProduct', 'GET /products/a%2Fb', Product, PRODUCT, ['a/b'], undefined],
  ['getOrder', 'GET /orders/a%2Fb', Order, ORDER, ['a/b'], undefined],
  ['getLicenseKey', 'GET /license-key/a%2Fb', LicenseKey, LICENSE_KEY, ['a/b'], undefined],
  [
    'createOrder',
    'POST /orders',
    Order,
    WRITTEN_ORDER,
    ['p-1', 2, 'NA', 'us', 'cart-9'],
    fullOrder,
  ],
  [
    'createOrder',
    'POST /orders',
    Order,
    WRITTEN_ORDER,
    ['p-1', 2, 'NA', null, undefined],
    newOrder,
  ],
  ['updateOrder', 'PATCH /orders/a%2Fb', Order, WRITTEN_ORDER, ['a/b', 2], { quantity: 2 }],
])('%s sends %s', async (method, line, type, { wire, dto }, args, body) => {
  const { service, mock } = setUp();
  mock.onAny().reply(200, { data: wire });
  const result = await service[method](...args, TRACED);

  expectRequest(mock, line, { body });
  expect(result).toEqual(dto);
  expect(result).toBeInstanceOf(type);
});

test.each([
  [204, undefined],
  [200, { message: 'Cancelled' }],
  [200, '{"cut'],
])('cancelOrder gives true for a %i with the body %p', async (status, body) => {
  const { service, mock } = setUp();
  mock.onDelete().reply(status, body, { 'content-type': 'application/json' });

  expect(await service.cancelOrder('a/b', TRACED)).toBe(true);
  expectRequest(mock, 'DELETE /orders/a%2Fb/cancel');
});

test('getBulkLicenseKeys posts a bare array, and nothing for an empty one', async () => {
  const { service, mock } = setUp();
  mock.onPost().reply(200, { data: [LICENSE_KEY.wire] });
  const ids = Array.from({ length: 1000 }, (_, index) => `key-${index}`);

  expect(await service.getBulkLicenseKeys([])).toEqual([]);
  expect(await service.getBulkLicenseKeys(ids, TRACED)).toEqual([LICENSE_KEY.dto]);
  expectRequest(mock, 'POST /license-key', { body: ids });
});

test('the defaults are 100 a minute, page 1 of 15, and the newest order first', async () => {
  const { service, mock } = setUp();
  mock.onGet().reply(200, pageOf([]));
  await service.getProducts({ search: '' });
  await service.getOrders();

  const first = { 'page[number]': 1, 'page[size]': 15 };
  expect(mock.history.map(({ params }) => params)).toEqual([
    first,
    { ...first, sort: '-order_date' },
  ]);
  expect(service.getRequestsPerMinute()).toBe(100);
});

test('a key is required', () => {
  expect(() => new UcubixService({})).toThrow('apiKey is missing');
});

test.each([
  ['filters.genre', 'getProducts', [{ genre: 'x' }]],
  ['filters.externalReference', 'getOrders', [{ externalReference: 'x' }]],
  ['filters.external_reference', 'getOrders', [{ external_reference: '' }]],
  ['page', 'getCategories', [0]],
  ['perPage', 'getOrderItems', ['id', 1, Infinity]],
  ['sort', 'getPlatforms', [1, 15, {}]],
  ['productUuid', 'createOrder', [undefined, 1, 'NA']],
  ['quantity', 'createOrder', ['p', 1.5, 'NA']],
  ['regionCode', 'createOrder', ['p', 1]],
  ['countryCode', 'createOrder', ['p', 1, 'NA', TRACED]],
  ['quantity', 'updateOrder', ['id', 0]],
  ['ids', 'getBulkLicenseKeys', [Array(1001).fill('id')]],
  ['ids[1]', 'getBulkLicenseKeys', [['id', null]]],
  ['The path value after "/orders/"', 'cancelOrder', ['']],
])('a bad %s of %s is refused before anything is sent', async (option, method, args) => {
  const { service, mock } = setUp();
  const call = service[method](...args);

  await expect(call).rejects.toBeInstanceOf(ConfigurationError);
  await expect(call).rejects.toMatchObject({ option });
  expect(mock.history).toHaveLength(0);
});
