import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { mocked, problem, SESSION, uri } from './wire';

function backoffsWith(retry) {
  return withVirtualTime(async () => {
    const { client, mock } = mocked({ retry });
    const delays = [];
    client.on('retry', ({ delayMs }) => delays.push(delayMs));
    mock.onGet().networkError();
    await failureOf(client.apiKeys.list());
    return delays;
  });
}

describe('retry', () => {
  beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0.5));
  afterEach(() => jest.restoreAllMocks());

  it.each([
    [undefined, [100, 200, 400]],
    [false, []],
    [{ maxRetries: 8, jitter: false }, [200, 400, 800, 1600, 3200, 6400, 10_000, 10_000]],
    [
      { maxAttempts: 5, initialDelayMs: 600, maxDelayMs: 4000, backoffMultiplier: 3 },
      [300, 900, 2000, 2000],
    ],
    [{ maxRetries: 1, initialDelayMs: 600, delayMs: 20 }, [10]],
  ])('%j backs off by %j', async (retry, delays) => {
    expect(await backoffsWith(retry)).toEqual(delays);
  });

  it('waits as long as a refusal says, past maxDelayMs, and then starts the session', () =>
    withVirtualTime(async () => {
      const { client, mock } = mocked();
      mock.onPost().replyOnce(429, problem(429, uri('rate-limited'), { retry_after_seconds: 45 }));
      mock.onPost().replyOnce(201, SESSION);
      const start = performance.now();
      await client.sessions.create();
      expect((performance.now() - start) / 1000).toBeCloseTo(45, 0);
    }));
});

it.each([
  ['apiKey', { apiKey: undefined }],
  ['tier', { tier: 'gold' }],
  ['retry', { retry: 3 }],
  ['retry.initialDelayMs', { retry: { initialDelayMs: -1 } }],
  ['retry.initialDelay', { retry: { initialDelay: 1 } }],
])('a bad %s is named', (option, options) => {
  expect(() => mocked(options)).toThrow(
    expect.objectContaining({ name: 'ConfigurationError', option }),
  );
});
