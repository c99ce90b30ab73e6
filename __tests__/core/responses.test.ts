import fc from 'fast-check';
import * as paceline from 'paceline';
import { z } from 'zod';
import { failureOf } from '../helpers/promises';
import { connect } from '../plugins/harness';

const { ConfigurationError, field, InvalidResponseError, path } = paceline;

const serving = (body, config = {}, status = 200) =>
  connect(
    { faults: () => ({ status, headers: { 'content-type': 'application/json' }, body }) },
    config,
  );

describe('schema', () => {
  test('gives the output of the validator, and leaves the body on the response', async () => {
    const schema = z.object({ id: z.coerce.number() });
    const { data, response } = await serving({ id: '7', x: 1 }).client.requestWithResponse('/', {
      schema,
    });
    expect([data, response.data]).toEqual([{ id: 7 }, { id: '7', x: 1 }]);
  });

  test('names each wrong field, and is not retried', async () => {
    const schema = z.object({ items: z.array(z.object({ id: z.number() })), total: z.number() });
    const error = await failureOf(serving({ items: [{ id: 'x' }] }).client.get('/', { schema }));
    expect(error).toBeInstanceOf(InvalidResponseError);
    expect(error).toMatchObject({
      status: 200,
      attempts: 1,
      issues: [{ path: 'items.0.id' }, { path: 'total' }],
    });
  });

  test('may be async, a function, and give its paths as segments', async () => {
    const validate = async () => ({ issues: [{ message: 'no', path: [{ key: 'a' }, 0] }] });
    const schema = Object.assign(() => undefined, {
      '~standard': { version: 1, vendor: 'own', validate },
    });
    await expect(serving({}).client.get('/', { schema })).rejects.toThrow(
      'Unexpected response: a.0: no',
    );
  });

  test('runs after parse', async () => {
    const parse = field.object((body) => body.get('n', field.number));
    expect(
      await serving({ n: '2' }).client.get('/', {
        parse,
        schema: z.number().transform((n) => n * 2),
      }),
    ).toBe(4);
  });

  test('that is none is refused before anything is sent', async () => {
    const { client, api } = serving({});
    await expect(client.get('/', { schema: {} })).rejects.toThrow(ConfigurationError);
    expect(api.stats.received).toBe(0);
  });
});

test('responseType chooses the form of the result', async () => {
  const { client } = serving('{"a":1}');
  const read = (responseType) => client.get('/', { responseType });
  expect([await read('auto'), await read('json'), await read('text')]).toEqual([
    { a: 1 },
    { a: 1 },
    '{"a":1}',
  ]);
  expect(new TextDecoder().decode(await read('arrayBuffer'))).toBe('{"a":1}');
  expect(await read('blob')).toMatchObject({ size: 7, type: 'application/json' });
});

test('json.stringify writes the body', async () => {
  const stringify = (value) =>
    JSON.stringify(value, (_, v) => (typeof v === 'bigint' ? String(v) : v));
  const { client, api } = serving({}, { json: { stringify } });
  await client.post('/', { id: 2n ** 63n });
  expect(api.requests[0].body).toEqual({ id: '9223372036854775808' });
});

test('json.parse also reads the body of a failure', async () => {
  const { client } = serving('{}', { json: { parse: () => ({ mine: true }) } }, 409);
  expect((await failureOf(client.get('/'))).responseBody).toEqual({ mine: true });
});

describe('path', () => {
  test('keeps any text in one segment', () => {
    const unit = fc.constantFrom(...'/\\?#%.; \t\né😀a', '%2e', '..');
    const text = fc
      .string({ unit, minLength: 1 })
      .filter((value) => value !== '.' && value !== '..');
    const { client } = connect({
      routes: { 'GET /users/:id/keys': ({ params }) => ({ body: params }) },
    });
    return fc.assert(
      fc.asyncProperty(text, async (id) => {
        expect(await client.get(path`/users/${id}/keys`)).toEqual({ id });
      }),
      { seed: 7 },
    );
  });

  test('takes numbers', () => {
    expect(path`/a/${0}/${2n ** 63n}`).toBe('/a/0/9223372036854775808');
  });

  test.each(['', '.', '..', undefined, null, NaN, {}, '\ud800'])('refuses %j', (value) => {
    expect(() => path`/users/${value}`).toThrow(ConfigurationError);
  });
});
