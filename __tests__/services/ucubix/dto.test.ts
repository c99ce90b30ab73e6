import { inspect } from 'node:util';
import { createCachePlugin, createLoggerPlugin, Fields, InvalidResponseError } from 'paceline';
import { Order, OrderItem, Product } from 'paceline/ucubix';
import {
  LICENSE_KEY,
  ORDER,
  ORDER_ITEM,
  pageOf,
  PRODUCT,
  resource,
  SECRET,
  setUp,
} from './fixtures';

const changed = ({ wire }, attributes) => resource({ ...wire.attributes, ...attributes });
const logged = (value) => inspect(value, { depth: null, showHidden: true }) + JSON.stringify(value);

test('new fields and new enum values are kept', () => {
  const order = new Order(new Fields(changed(ORDER, { status: 'on_hold', gift: true })));
  expect([order.status, order.raw.attributes.gift]).toEqual(['on_hold', true]);
});

test('toJSON gives plain data with ISO dates', () => {
  const json = new Product(new Fields(PRODUCT.wire)).toJSON();
  expect(json).toEqual(JSON.parse(JSON.stringify(PRODUCT.dto)));
});

test.each([
  [null, null],
  [[], null],
  [
    { system_requirements: [], steamdb: [] },
    { minimum: [], recommended: [], steamdb: null },
  ],
])('the metadata %j is read as empty', (metadata, expected) => {
  expect(new Product(new Fields(changed(PRODUCT, { metadata }))).metadata).toEqual(expected);
});

test('an item knows whether it has its key', () => {
  const hasKey = (uuid) =>
    new OrderItem(new Fields(changed(ORDER_ITEM, { license_key_uuid: uuid }))).hasLicenseKey();
  expect([hasKey('key-1'), hasKey(null)]).toEqual([true, false]);
});

test.each([
  [
    'response.data.1.attributes.order_date',
    pageOf([ORDER.wire, changed(ORDER, { order_date: 'soon' })]),
  ],
  ['response.meta', { data: [] }],
])('a wrong shape names %s', async (field, body) => {
  const { service, mock } = setUp();
  mock.onGet().reply(200, body);
  const call = service.getOrders();

  await expect(call).rejects.toBeInstanceOf(InvalidResponseError);
  await expect(call).rejects.toMatchObject({ field });
});

describe('a licence key', () => {
  test('is readable, and is not in inspect or JSON', async () => {
    const { service, mock } = setUp();
    mock.onPost().reply(200, { data: [LICENSE_KEY.wire] });
    const keys = await service.getBulkLicenseKeys(['id-1']);

    expect(keys[0].licenseKey).toBe(SECRET);
    expect(logged([keys, { ...keys[0] }])).toContain('id-1');
    expect(logged([keys, { ...keys[0] }])).not.toContain(SECRET);
  });

  test('reaches neither the logger nor the cache', async () => {
    const info = jest.fn();
    const plugins = [
      createLoggerPlugin({ logger: { info } }),
      createCachePlugin({ methods: ['GET', 'POST'] }),
    ];
    const { service, mock } = setUp({ plugins });
    mock.onGet('/orders/id-1').reply(200, { data: ORDER.wire });
    mock.onGet('/license-key/id-1').reply(200, { data: LICENSE_KEY.wire });
    mock.onPost('/license-key').reply(200, { data: [LICENSE_KEY.wire] });
    for (let round = 0; round < 2; round++) {
      await service.getOrder('id-1');
      await service.getLicenseKey('id-1', { cache: true });
      await service.getBulkLicenseKeys(['id-1'], { cache: true });
    }

    const keyCalls = ['/license-key/id-1', '/license-key'];
    expect(Array.from(mock.history, ({ url }) => url)).toEqual([
      '/orders/id-1',
      ...keyCalls,
      ...keyCalls,
    ]);
    expect(logged(info.mock.calls)).toContain('/license-key');
    expect(logged(info.mock.calls)).not.toContain(SECRET);
  });

  test.each([
    ['of the wrong shape', { data: changed(LICENSE_KEY, { created_at: SECRET }) }],
    ['that is malformed', `{"data":{"attributes":{"license_key":"${SECRET}"]`],
  ])('is not in the error for a reply %s', async (_name, body) => {
    const { service, mock } = setUp();
    mock.onGet().reply(200, body, { 'content-type': 'application/vnd.api+json' });
    const error = await service.getLicenseKey('id-1').catch((thrown) => thrown);

    expect(error).toBeInstanceOf(InvalidResponseError);
    expect(logged(error)).not.toContain(SECRET);
  });
});
