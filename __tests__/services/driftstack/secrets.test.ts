import { inspect } from 'node:util';
import { createLoggerPlugin } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { API_KEY, mocked, PLAINTEXT, ROTATED_KEY } from './wire';

const show = (value) =>
  inspect(value, { depth: null, showHidden: true }) + JSON.stringify({ value });

describe.each([
  ['create', (client) => client.apiKeys.create({ name: 'a' })],
  ['rotate', (client) => client.apiKeys.rotate('key_1')],
])('the secret from %s', (_name, mint) => {
  it('is readable, but in no dump or copy', async () => {
    const { client, mock } = mocked();
    mock.onPost().reply(201, ROTATED_KEY);
    const key = await mint(client);

    expect(key.plaintext).toBe(PLAINTEXT);
    for (const view of [key, key.raw, { ...key }, structuredClone(key)]) {
      expect(show(view)).toContain(key.id);
      expect(show(view)).not.toContain(PLAINTEXT);
    }
  });

  it("is not in the logger plugin's lines", async () => {
    const info = jest.fn();
    const { client, mock } = mocked({ plugins: [createLoggerPlugin({ logger: { info } })] });
    mock.onPost().reply(201, ROTATED_KEY);
    await mint(client);
    expect(show(info.mock.calls)).toContain('201 POST');
    expect(show(info.mock.calls)).not.toContain(PLAINTEXT);
  });

  it.each([
    ['of the wrong shape', { ...ROTATED_KEY, created_at: PLAINTEXT }],
    ['cut short', JSON.stringify(ROTATED_KEY).slice(0, -1)],
  ])('is not in the error for a reply that is %s', async (_fault, body) => {
    const { client, mock } = mocked();
    mock.onPost().reply(201, body, { 'content-type': 'application/json' });
    const error = await failureOf(mint(client));
    expect(error.code).toBe('INVALID_RESPONSE');
    expect(show(error)).not.toContain(PLAINTEXT);
  });
});

it("a dump of the service does not show the caller's key", () => {
  expect(show(mocked().client)).not.toContain(API_KEY);
});
