import { isTransportError } from 'paceline';
import { startTestApi } from 'paceline/testing';
import { AuthenticationError, OrderStatus, UcubixService, ValidationError } from 'paceline/ucubix';
import { API_KEY, ORDER, pageOf, PRODUCT, resource, WRITTEN_ORDER } from './fixtures';

const WINDOW_MS = 300;
const NEXT_STATUS = { new: 'approved', approved: 'fulfilled' };
let api;

const reply = (body, status = 200) => ({
  status,
  body,
  headers: { 'content-type': 'application/vnd.api+json' },
});

function paged(items, query) {
  const [currentPage, perPage] = ['number', 'size'].map((name) =>
    Number(query.get(`page[${name}]`)),
  );
  const figures = {
    currentPage,
    perPage,
    total: items.length,
    lastPage: Math.ceil(items.length / perPage),
  };
  return reply(pageOf(items.slice((currentPage - 1) * perPage, currentPage * perPage), figures));
}

/** A UCubix with 30 keys in stock, in which an order moves on each time that it is read. */
function shopRoutes(orders) {
  const products = ['Chess', 'Go', 'Chess & Go'].map((name, index) =>
    resource({ ...PRODUCT.wire.attributes, name }, `p${index}`),
  );
  const toResource = ({ uuid, quantity, status, external_reference }) =>
    resource({ ...ORDER.wire.attributes, items_count: quantity, status, external_reference }, uuid);
  return {
    'GET /products': ({ query }) =>
      paged(
        products.filter(({ attributes }) => attributes.name.includes(query.get('filter[search]'))),
        query,
      ),
    'GET /products/:id': ({ params }) =>
      reply({ data: products.find(({ id }) => id === params.id) }),
    'POST /orders': ({ body: { quantity, external_reference } }) => {
      if (quantity > 30)
        return reply({ message: 'Invalid', error: 'Only 30 in stock', key: 'quantity' }, 422);
      const order = {
        ...WRITTEN_ORDER.wire.order,
        uuid: `${orders.length}`,
        quantity,
        external_reference,
      };
      orders.push(order);
      return reply({ data: { order } }, 201);
    },
    'PATCH /orders/:id': ({ params, body }) =>
      reply({ data: { order: Object.assign(orders[params.id], body) } }),
    'DELETE /orders/:id/cancel': ({ params }) => {
      orders[params.id].status = 'cancelled';
      return { status: 204 };
    },
    'GET /orders': ({ query }) =>
      paged(
        orders
          .filter((order) => order.external_reference === query.get('filter[external_reference]'))
          .map(toResource),
        query,
      ),
    'GET /orders/:id': ({ params }) => {
      const order = orders[params.id];
      order.status = NEXT_STATUS[order.status] ?? order.status;
      return reply({ data: toResource(order) });
    },
    'GET /orders/:id/order-items': ({ params, query }) => {
      const { quantity, status } = orders[params.id];
      const item = (_, index) =>
        resource({ price: 1, license_key_uuid: status === 'fulfilled' ? `k${index}` : null });
      return paged(Array.from({ length: quantity }, item), query);
    },
    'POST /license-key': ({ body }) =>
      reply({ data: body.map((id) => resource({ license_key: `KEY-${id}` }, id)) }),
  };
}

async function start(options = {}) {
  const orders = [];
  api = await startTestApi({
    apiKey: API_KEY,
    rateLimit: { limit: 5, windowMs: WINDOW_MS, algorithm: 'sliding-log', headers: 'no-reset' },
    routes: shopRoutes(orders),
  });
  const service = new UcubixService({
    apiKey: API_KEY,
    baseUrl: `${api.url}/`,
    rateLimit: { requests: 5, windowMs: WINDOW_MS },
    polling: { intervalMs: 5 },
    retry: { delayMs: 1 },
    ...options,
  });
  return { service, orders };
}

afterEach(() => api.close());

test('from a search to the licence keys, with no 429', async () => {
  const { service } = await start();
  const found = await service.iterateProducts({ search: 'Chess' }, { perPage: 1 }).toArray();
  const product = await service.getProduct(found[1].id);
  const placed = await service.createOrder(product.id, 2, product.regionalPricing[0].regionCode);
  await service.updateOrder(placed.id, 20);
  const order = await service.waitForOrder(placed.id);
  const items = await service.iterateOrderItems(order.id, { perPage: 3 }).toArray();
  const keys = await service.getBulkLicenseKeys(items.map((item) => item.licenseKeyUuid));

  expect([product.name, placed.status, order.status]).toEqual([
    'Chess & Go',
    OrderStatus.NEW,
    OrderStatus.FULFILLED,
  ]);
  expect(keys.map((key) => key.licenseKey)).toEqual(
    Array.from({ length: 20 }, (_, index) => `KEY-k${index}`),
  );
  expect(api.stats).toMatchObject({ accepted: 15, refused: 0 });
}, 30_000);

test.each(['reset-after', 'cut-short'])(
  'after the fault %s, an order is placed once and found by its reference',
  async (fault) => {
    const { service, orders } = await start();
    api.failNext(fault);
    const error = await service
      .createOrder('p0', 2, 'NA', null, 'cart 9&x')
      .catch((thrown) => thrown);
    const { data } = await service.getOrders({ external_reference: 'cart 9&x' });
    await service.cancelOrder(data[0].id);

    expect(isTransportError(error)).toBe(true);
    expect(orders).toMatchObject([{ status: 'cancelled' }]);
  },
);

test('a refused quantity names its field', async () => {
  const { service } = await start();
  const call = service.createOrder('p0', 31, 'NA');

  await expect(call).rejects.toBeInstanceOf(ValidationError);
  await expect(call).rejects.toMatchObject({ field: 'quantity', errorDetail: 'Only 30 in stock' });
});

test('a wrong key fails at the first try', async () => {
  const { service } = await start({ apiKey: 'wrong-key' });
  await expect(service.getProduct('p0')).rejects.toBeInstanceOf(AuthenticationError);
  expect(api.stats.received).toBe(1);
});
