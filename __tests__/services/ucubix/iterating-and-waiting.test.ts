import { isJobTimeoutError, isNotFoundError } from 'paceline';
import { createTestApi, withVirtualTime } from 'paceline/testing';
import { ApiError, Order, UcubixService } from 'paceline/ucubix';
import { API_KEY, COMPANY, ORDER, ORDER_ITEM, pageOf, PRODUCT, resource, setUp } from './fixtures';

function threePagesOf({ wire }) {
  const { service, mock } = setUp();
  mock
    .onGet()
    .reply(({ params: { 'page[number]': currentPage } }) => [
      200,
      pageOf([{ ...wire, id: `on-${currentPage}` }], { currentPage, lastPage: 3 }),
    ]);
  return { service, mock };
}

describe('iterators', () => {
  const perPage = 1;

  test.each([
    [
      '/products',
      PRODUCT,
      (service) => service.iterateProducts({ search: 'x' }, { perPage, sort: 'name' }),
      { 'filter[search]': 'x', sort: 'name' },
    ],
    [
      '/orders',
      ORDER,
      (service) => service.iterateOrders({ code: 'x' }, { perPage }),
      { 'filter[code]': 'x', sort: '-order_date' },
    ],
    [
      '/orders/o/order-items',
      ORDER_ITEM,
      (service) => service.iterateOrderItems('o', { perPage }),
      {},
    ],
    [
      '/publishers',
      COMPANY,
      (service) => service.iterate((page) => service.getPublishers(page, perPage)),
      {},
    ],
  ])('walk %s to its last page', async (url, sample, iterate, query) => {
    const { service, mock } = threePagesOf(sample);
    const items = await iterate(service).toArray();

    expect(items.map(({ id }) => id)).toEqual(['on-1', 'on-2', 'on-3']);
    expect([...mock.history]).toMatchObject(
      [1, 2, 3].map((page) => ({
        url,
        params: { ...query, 'page[number]': page, 'page[size]': 1 },
      })),
    );
  });

  test('load a page only when it is reached, and stop at an abort', async () => {
    const { service, mock } = threePagesOf(PRODUCT);
    const controller = new AbortController();
    const pages = service.iterateProducts({}, { signal: controller.signal }).pages();
    await pages.next();
    controller.abort(new Error('Enough'));

    await expect(pages.next()).rejects.toThrow('Enough');
    expect(mock.history).toHaveLength(1);
  });

  test('fail when the server ignores the page number', async () => {
    const { service, mock } = setUp();
    mock.onGet().reply(200, pageOf([PRODUCT.wire], { lastPage: 3 }));
    await expect(service.iterateProducts().toArray()).rejects.toThrow('Paging would never end');
  });
});

describe('waitForOrder', () => {
  const inStatus = (status) => ({ data: resource({ ...ORDER.wire.attributes, status }) });

  test.each(['fulfilled', 'delivered', 'rejected', 'cancelled', 'failed'])(
    'polls until the order is %s',
    (last) =>
      withVirtualTime(async () => {
        const { service, mock } = setUp();
        const statuses = ['new', 'pending', 'approved', 'on_hold', last];
        mock.onGet('/orders/id-1').reply(() => [200, inStatus(statuses.shift())]);
        const order = await service.waitForOrder('id-1');

        expect(order).toBeInstanceOf(Order);
        expect([order.status, statuses]).toEqual([last, []]);
      }),
  );

  test('gives up at the time limit', () =>
    withVirtualTime(async () => {
      const { service, mock } = setUp();
      mock.onGet().reply(200, inStatus('pending'));
      const error = await service
        .waitForOrder('id-1', { timeoutMs: 30_000 })
        .catch((thrown) => thrown);
      expect(isJobTimeoutError(error)).toBe(true);
    }));

  test('fails at once for an order that does not exist', async () => {
    const { service, mock } = setUp();
    mock.onGet().reply(404, { message: 'Not found' });
    const error = await service.waitForOrder('id-1').catch((thrown) => thrown);
    expect([error instanceof ApiError, isNotFoundError(error)]).toEqual([true, true]);
  });
});

test('by default, 250 calls meet no 429 at 100 a minute', () =>
  withVirtualTime(async () => {
    const api = createTestApi({
      rateLimit: { limit: 100, windowMs: 60_000, headers: 'no-reset' },
      routes: { 'GET /orders/:id': () => ({ body: { data: ORDER.wire } }) },
    });
    const service = new UcubixService({
      apiKey: API_KEY,
      baseUrl: api.url,
      axios: { adapter: api.adapter },
    });
    await Promise.all(Array.from({ length: 250 }, () => service.getOrder('id-1')));
    expect(api.stats).toMatchObject({ accepted: 250, refused: 0 });
  }));
