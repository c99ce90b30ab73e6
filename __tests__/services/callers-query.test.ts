import { GhostContentService } from 'paceline/ghost';
import { SharpApiService } from 'paceline/sharpapi';
import { UcubixService } from 'paceline/ucubix';

const CALLS = {
  'a SharpAPI read': [(options, call) => new SharpApiService(options).scrapeUrl('u', call), 'url'],
  'a SharpAPI list': [
    (options, call) => new SharpApiService(options).searchAirports({ name: 'n' }, call).toArray(),
    'name',
  ],
  'a UCubix page': [
    (options, call) => new UcubixService(options).getPlatforms(2, 5, null, call),
    'page[number]',
  ],
  'a Ghost list': [
    (options, call) => new GhostContentService(options).posts.browse({ limit: 5 }).fetch(call),
    'limit',
  ],
};

describe.each(Object.entries(CALLS))('%s', (_, [send, own]) => {
  async function paramsSent(query) {
    const fetch = jest.fn(async () => Response.json({}, { status: 404 }));
    const options = { baseUrl: 'http://127.0.0.1:1', apiKey: 'a'.repeat(26), fetch };
    await send(options, { query }).catch(() => undefined);
    return new URL(fetch.mock.calls[0][0]).searchParams;
  }

  it("adds the caller's query to its own", async () => {
    const params = await paramsSent({ extra: 1 });
    expect([params.get('extra'), params.has(own)]).toEqual(['1', true]);
  });

  it("leaves out a query that is a subclass's own text", async () => {
    expect(`${await paramsSent('text')}`).toBe(`${await paramsSent(undefined)}`);
  });
});
