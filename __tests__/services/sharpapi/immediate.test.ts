import { Airport, pageInfoOf, SharpApiService } from 'paceline/sharpapi';
import { API_KEY, mocked } from './fixtures';

const setUp = () => mocked(new SharpApiService(API_KEY));

const airport = {
  id: 'a1',
  icao: 'LPPR',
  iata: 'OPO',
  lid: '',
  name: 'Porto',
  city: 'Porto',
  subdivision: null,
  country: 'PT',
  timezone: 'Europe/Lisbon',
  elevation: 228,
  latitude: 41.2481,
  longitude: -8.6814,
};
const position = { id: 'p1', name: 'Baker', slug: 'baker' };
const flatMeta = (page) => ({ current_page: page, last_page: 2, per_page: 1, total: 2 });
const nestedMeta = (page) => ({
  pagination: { current_page: page, total_pages: 2, per_page: 1, total: 2 },
});
const airportQuery = {
  name: 'P&o',
  country: 'PT',
  timezone: 'Europe/Lisbon',
  iata_assigned: true,
  icao_assigned: true,
  lid_assigned: false,
};

test.each([
  [
    'listJobPositions',
    '/utilities/job_positions_list',
    { name: 'Bak', include_related: true },
    position,
    flatMeta,
  ],
  ['searchSkills', '/utilities/skills_list', { name: 'Dou' }, { any: 'shape' }, flatMeta],
  ['searchAirports', '/airports', airportQuery, airport, flatMeta],
  ['listWorkflows', '/custom', {}, { slug: 'scan' }, nestedMeta],
])('%s pages through %s and stops at the last page', async (method, path, filters, item, meta) => {
  const { service, mock } = setUp();
  mock.onGet(path).reply(({ params }) => [200, { data: [item], meta: meta(params.page) }]);
  const query = { ...filters, per_page: 1 };
  const list = service[method](query);

  expect(await list.toArray()).toEqual([item, item]);
  expect(mock.history.get.map(({ params }) => params)).toEqual([
    { ...query, page: 1 },
    { ...query, page: 2 },
  ]);

  const { value: page } = await service[method]({ page: 2 }).pages().next();
  expect(pageInfoOf(page)).toEqual({ currentPage: 2, lastPage: 2, perPage: 1, total: 2 });
});

test.each([
  ['searchAirports', { per_page: 101 }, 'query.per_page'],
  ['searchAirports', { city: 'Porto' }, 'query.city'],
  ['listJobPositions', { page: 0 }, 'query.page'],
])('%s refuses %p', (method, query, option) => {
  expect(() => setUp().service[method](query)).toThrow(option);
});

test.each([
  ['getAirportByIataCode', 'OPO', '/airports/iata/OPO', airport],
  ['getAirportByIcaoCode', 'LPPR', '/airports/icao/LPPR', airport],
  ['getJobPositionDetails', 'p/1', '/utilities/job_positions_details/p%2F1', position],
  ['describeWorkflow', 'scan', '/custom/scan', { slug: 'scan' }],
])('%s reads its item, wrapped or not', async (method, id, path, item) => {
  const { service, mock } = setUp();
  mock.onGet(path).replyOnce(200, { data: item }).onGet(path).replyOnce(200, item);

  for (const found of [await service[method](id), await service[method](id)]) {
    expect(found).toEqual(item);
    expect(found instanceof Airport).toBe(item === airport);
  }
  await expect(service[method]('..')).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

describe('scrapeUrl', () => {
  const head = { url: 'https://example.com/?a=1&b=2', timestamp: '2026-03-01T10:00:00.000000Z' };
  const scraped = {
    title: 'Bread',
    detected_language: 'en',
    headers: { charset: 'utf-8' },
    meta_tags: { author: null },
    open_graph: { 'og:title': 'Bread' },
    twitter_card: [],
    content_structured: [{ tag: 'h1', content: 'Bread' }],
    links: { internal: ['https://example.com/rye'], external: [] },
  };

  test.each([
    ['nested', { ...head, scraped_data: scraped }],
    ['flat', { ...head, ...scraped }],
  ])('reads a %s reply', async (_name, body) => {
    const { service, mock } = setUp();
    mock.onGet('/utilities/scrape_url', { params: { url: head.url } }).reply(200, body);

    expect(await service.scrapeUrl(head.url)).toEqual({
      url: head.url,
      timestamp: new Date('2026-03-01T10:00Z'),
      title: 'Bread',
      detectedLanguage: 'en',
      headers: { charset: 'utf-8' },
      metaTags: { author: null },
      openGraph: { 'og:title': 'Bread' },
      twitterCard: {},
      contentStructured: [{ tag: 'h1', content: 'Bread' }],
      internalLinks: ['https://example.com/rye'],
      externalLinks: [],
    });
  });
});
