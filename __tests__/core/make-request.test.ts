import { ConfigurationError } from 'paceline';
import { setUp } from '../helpers/service';

const routes = { 'POST /files': () => ({ body: {} }), 'GET /files': () => ({ body: {} }) };
const form = new FormData();
form.set('language', 'en');

it.each([
  ['an object', { language: 'en' }],
  ['FormData', form],
  ['URLSearchParams', new URLSearchParams('language=en')],
  ['a Map', new Map([['language', 'en']])],
])('sends the fields of %s beside a file', async (_, data) => {
  const { service } = setUp({ routes });
  const { config } = await service.makeRequest('POST', '/files', data, new Blob(['x']));
  expect([...config.data.keys()]).toEqual(['language', 'file']);
  expect(form.has('file')).toBe(false);
});

it('names a field of a form that holds an invalid date', async () => {
  const sending = setUp().service.makeRequest('POST', '/', { at: new Date(NaN) }, new Blob([]));
  await expect(sending).rejects.toThrow(ConfigurationError);
  await expect(sending).rejects.toThrow(/^body\.at must be/);
});

it.each([['a=1'], [new URLSearchParams('a=1')], [new Map([['a', 1]])]])(
  'refuses %p as the query of a GET, and sends nothing',
  async (data) => {
    const { api, service } = setUp({ routes });
    await expect(service.makeRequest('GET', '/files', data)).rejects.toThrow(
      /^data must be an object of parameters, got (a string|an object of type \w+)$/,
    );
    expect(api.requests).toEqual([]);
  },
);

it.each([[undefined], [null], [[]], ['']])('takes %p for no query', async (data) => {
  const { config } = await setUp({ routes }).service.makeRequest('GET', '/files', data);
  expect(config.params).toEqual({});
});
