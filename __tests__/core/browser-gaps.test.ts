// What some browsers lack, taken away from Node.
import { ConfigurationError, createCachePlugin, MemoryRateLimitStore } from 'paceline';
import { failureOf } from '../helpers/promises';
import { Service } from '../helpers/service';

const baseUrl = 'https://api.example.com';

describe('where a ReadableStream is not async-iterable', () => {
  const { prototype } = ReadableStream;
  const iterator = prototype[Symbol.asyncIterator];
  beforeEach(() => void (prototype[Symbol.asyncIterator] = undefined));
  afterEach(() => void (prototype[Symbol.asyncIterator] = iterator));
  let signal;
  function open(body, init) {
    const fetch = async (_, request) => {
      ({ signal } = request);
      return new Response(body, init);
    };
    return new Service({ baseUrl, fetch }).get('/events', { responseType: 'events' });
  }

  it('reads events, and ends the request when the reader leaves', async () => {
    const pull = (stream) => stream.enqueue(new TextEncoder().encode('data: 1\n\n'));
    const seen = [];
    for await (const { data } of await open(new ReadableStream({ pull }))) {
      if (seen.push(data) === 2) break;
    }
    expect(seen).toEqual(['1', '1']);
    expect(signal.aborted).toBe(true);
  });

  it("keeps the server's message", async () => {
    const error = await failureOf(open('{"message":"No such model"}', { status: 400 }));
    expect(error.message).toBe('No such model');
  });
});

describe('on a page without HTTPS', () => {
  beforeEach(() => {
    jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
    Object.defineProperty(crypto, 'subtle', { value: undefined, configurable: true });
  });
  afterEach(() => {
    jest.restoreAllMocks();
    delete crypto.subtle;
  });
  const get = (options) =>
    new Service({ baseUrl, fetch: async () => Response.json(1), ...options }).get('/');

  it('sends', async () => expect(await get({})).toBe(1));

  it.each([
    ['a cache', () => ({ plugins: [createCachePlugin()] })],
    ['a store', () => ({ rateLimit: { store: new MemoryRateLimitStore() } })],
  ])('says that %s needs it', async (_, options) => {
    const error = await failureOf(get(options()));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.message).toContain('must be served over HTTPS');
  });
});
