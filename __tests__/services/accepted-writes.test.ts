import { inspect } from 'node:util';
import { createClient, field, isAcceptedWrite, SdkError } from 'paceline';
import { CryptohopperService } from 'paceline/cryptohopper';
import { DriftstackService } from 'paceline/driftstack';
import { ForgecroftService } from 'paceline/forgecroft';
import { GhostAdminService, unwrap } from 'paceline/ghost';
import { SharpApiService } from 'paceline/sharpapi';
import { UcubixService } from 'paceline/ucubix';
import { z } from 'zod';
import { failureOf } from '../helpers/promises';
import { ADMIN_KEY } from './ghost/mock-ghost';

function answering(text, status = 201) {
  const headers = { 'content-type': 'application/json' };
  const fetch = jest.fn(async () => new Response(text, { status, headers }));
  return { baseUrl: 'http://127.0.0.1:1', apiKey: 'the-secret-key', fetch };
}
const post = (options, more) => createClient(options).post('/', {}, more);

const WRITES = {
  parse: (options) => post(options, { parse: field.list(field.string) }),
  schema: (options) => post(options, { schema: z.array(z.string()) }),
  'a parse that trips': (options) => post(options, { parse: (body) => body.order.id }),
  'a parse with a validator': (options) =>
    post(options, { parse: (body) => z.string().parse(body) }),
  'a plugin that trips': (options) =>
    post({ ...options, plugins: [{ name: 'a', afterResponse: ({ data }) => data.order.id }] }),
  SharpAPI: (options) => new SharpApiService(options).proofread('Text'),
  Cryptohopper: (options) => new CryptohopperService(options).hoppers.create({}),
  UCubix: (options) => new UcubixService(options).createOrder('p', 1, 'NA'),
  Driftstack: (options) => new DriftstackService(options).sessions.create(),
  Forgecroft: (options) =>
    new ForgecroftService(options).apiKeys.create({
      name: 'a',
      scopeType: 'org',
      actionScope: 'read',
    }),
  Ghost: async (options) =>
    unwrap(await new GhostAdminService({ ...options, apiKey: ADMIN_KEY }).tags.add({ name: 'a' })),
};

describe.each(Object.entries(WRITES))('%s', (_, write) => {
  it.each([
    ['of another shape', '{"odd":"once-only"}', { odd: 'once-only' }],
    ['that is not JSON', '{"odd":"once-only"', '{"odd":"once-only"'],
  ])('says that the write was accepted, for a reply %s', async (_, text, body) => {
    const options = answering(text);
    const error = await failureOf(write(options));
    expect(error.message.match(/accepted the write/g)).toHaveLength(1);
    expect(isAcceptedWrite(error)).toBe(true);
    expect(error.responseBody).toEqual(body);
    expect(inspect(error, { showHidden: true }) + JSON.stringify(error)).not.toContain('once-only');
    expect(options.fetch).toHaveBeenCalledTimes(1);
  });
});

it('says so too when the body is too large to keep', async () => {
  const error = await failureOf(post({ ...answering('[1,2,3,4,5]'), maxResponseBytes: 5 }));
  expect([error.code, isAcceptedWrite(error)]).toEqual(['RESPONSE_TOO_LARGE', true]);
});

it('blanks the key in the body', async () => {
  const error = await failureOf(WRITES.UCubix(answering('{"echo":"the-secret-key"}')));
  expect(error.responseBody).toEqual({ echo: '[redacted]' });
});

it("does not say so of a read, a refusal, or the service's own verdict", async () => {
  class Declined extends Error {}
  const throwing = (error) => ({
    parse: () => {
      throw error;
    },
  });
  const errors = await Promise.all(
    [
      createClient(answering('{')).get('/'),
      post(answering('{', 400)),
      post(answering('{}'), throwing(new Declined('No'))),
      post(answering('{}'), throwing(new SdkError('No'))),
      createClient(answering('{"errors":["No"]}')).graphql('/', { query: 'mutation { a }' }),
    ].map(failureOf),
  );
  expect(errors.filter(isAcceptedWrite)).toEqual([]);
});
