import { CryptohopperService } from 'paceline/cryptohopper';
import { createTestApi, withVirtualTime } from 'paceline/testing';
import { TOKEN } from './mocked';

test("the defaults draw no 429 from the vendor's three limits, all in use at once", () =>
  withVirtualTime(async () => {
    const api = createTestApi({
      apiKey: TOKEN,
      apiKeyHeader: 'access-token',
      latencyInMs: ({ index }) => (index * 37) % 150,
      rateLimit: {
        limit: 30,
        windowMs: 60_000,
        algorithm: 'sliding-log',
        headers: 'none',
        buckets: {
          order: { routes: ['POST /hopper/panic'], limit: 8, windowMs: 8000 },
          backtest: { routes: ['* /backtest/*'], limit: 1, windowMs: 2000 },
        },
      },
    });
    const client = new CryptohopperService({
      apiKey: TOKEN,
      baseUrl: api.url,
      axios: { adapter: api.adapter },
    });
    const times = (count, call) => Array.from({ length: count }, call);

    await Promise.all([
      ...times(90, () => client.market.homepage()),
      ...times(40, () => client.hoppers.panic(1)),
      ...times(20, () => client.backtest.limits()),
    ]);

    expect(api.stats).toMatchObject({ accepted: 150, refused: 0 });
  }));
