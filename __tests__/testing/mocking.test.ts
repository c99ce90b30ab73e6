// What "Mocking" in docs/testing.md says.
import MockAdapter from 'axios-mock-adapter';
import { CoreService } from 'paceline';
import { withVirtualTime } from 'paceline/testing';

class Things extends CoreService {}

/** The virtual time that calls take against a mock that always answers `status`. */
const timeOf = (calls, status, options = {}) =>
  withVirtualTime(async () => {
    const things = new Things({ baseUrl: 'https://api.example.com', ...options });
    new MockAdapter(things.http).onGet().reply(status, {});
    const startMs = Date.now();
    await Promise.allSettled(Array.from({ length: calls }, () => things.get('/things')));
    return Date.now() - startMs;
  });

it('holds the 61st mocked call for a minute, unless the limit is off', async () => {
  expect(await timeOf(60, 200)).toBe(0);
  expect(await timeOf(61, 200)).toBeGreaterThanOrEqual(60_000);
  expect(await timeOf(200, 200, { rateLimit: { requests: 0 } })).toBe(0);
});

it('backs off from a mocked failure, unless told not to', async () => {
  expect(await timeOf(1, 503, { retry: { jitter: false } })).toBe(3500);
  expect(await timeOf(1, 503, { retry: { delayMs: 0 } })).toBeLessThan(10);
  expect(await timeOf(1, 503, { retry: false })).toBe(0);
  expect(await timeOf(1, 429, { retry: false })).toBe(0);
});
