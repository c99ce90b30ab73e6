import { field } from 'paceline';
import { failureOf } from '../helpers/promises';
import { Service, setUp, virtual } from '../helpers/service';

it.each([
  [{ status: 404 }, /^HTTP 404.* \(DELETE \/things\/7\)$/],
  ['hang', /^The request timed out after 50 ms \(DELETE \/things\/7\)$/],
  ['reset', /^The request failed: .* \(DELETE \/things\/7\)$/],
  ['html', /^The response .* \(DELETE \/things\/7\)/],
])('names the request after %j, once and without its query', (fault, message) =>
  virtual(async () => {
    const { service } = setUp({ faults: () => fault }, { timeoutMs: 50 });
    const error = await failureOf(service.delete('/things/7?a=hidden', { query: { b: 'hidden' } }));
    expect(error.message).toMatch(message);
    expect(error.message.split('DELETE')).toHaveLength(2);
    expect(error.requestLine).toBe('DELETE /things/7');
    expect(error.stack).not.toContain('hidden');
  })(),
);

it.each(['No such thing', 'HTTP 404 from upstream'])(
  "leaves the server's %j alone",
  async (message) => {
    const { service } = setUp({ faults: [{ status: 404, body: { message } }] });
    const error = await failureOf(service.get('/things/7'));
    expect(error.message).toBe(message);
    expect(error.stack).toContain(`${message} (GET /things/7)`);
    expect(error.toJSON().requestLine).toBe('GET /things/7');
  },
);

it('shows mapError the message as it was', async () => {
  const seen: string[] = [];
  class Mapping extends Service {
    override mapError(error) {
      seen.push(error.message);
      return error;
    }
  }
  await failureOf(setUp({ faults: [{ status: 404 }] }, {}, Mapping).service.get('/things'));
  expect(seen).toEqual([expect.not.stringContaining('/things')]);
});

it(
  'keeps credentials in the path out, even of a call that never left the queue',
  virtual(async () => {
    const { api, connect } = setUp();
    const rateLimit = { requests: 1 };
    const service = connect({ baseUrl: `${api.url}/in-base`, apiKey: 'the-key', rateLimit });
    await service.get('/x');
    const lineOf = async (path) =>
      (await failureOf(service.get(path, { deadlineMs: 5 }))).requestLine;
    expect(await lineOf('/botthe-key/send')).toBe('GET /bot[redacted]/send');
    expect(await lineOf(`/hooks/1/${'aB3'.repeat(20)}`)).toBe('GET /hooks/1/[redacted]');
    expect(await lineOf(`/commits/${'a3'.repeat(20)}`)).toBe(`GET /commits/${'a3'.repeat(20)}`);
  }),
);

describe('an error that is raised between calls', () => {
  const answering = (body) =>
    setUp({ routes: { 'GET /things/:key': () => ({ body }) } }, { apiKey: 'the-key' }).service;
  const url = '/things/the-key?a=hidden';
  const list = (next) => answering([1]).paginate(url, { strategy: { next } }).toArray();

  it.each([
    ['a job timeout', () => answering({ status: 'new' }).fetchResults(url, { timeoutMs: 80 })],
    ['a job deadline', () => answering({ status: 'new' }).fetchResults(url, { deadlineMs: 80 })],
    ['an unreadable job', () => answering({}).fetchResults(url)],
    [
      'no status URL',
      async () => {
        const service = answering({});
        service.parseStatusUrl(await service.requestWithResponse(url));
      },
    ],
    ['endless paging', () => list((request) => request)],
    ['a missing cursor', () => list(() => field.string(undefined, 'cursor'))],
  ])('names the request after %s', (_, run) =>
    virtual(async () => {
      const error = await failureOf(run());
      expect(error.requestLine).toBe('GET /things/[redacted]');
      expect(error.stack).toMatch(/ \(GET \/things\/\[redacted\]\)$/m);
    })(),
  );
});
