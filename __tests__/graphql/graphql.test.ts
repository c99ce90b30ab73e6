import {
  ConfigurationError,
  gql,
  GraphQLRequestError,
  InvalidResponseError,
  ValidationError,
} from 'paceline';
import { z } from 'zod';
import { failureOf } from '../helpers/promises';
import { connect, virtual } from '../plugins/harness';

const answering = (body, faults = []) =>
  connect({ routes: { 'POST /': () => ({ body }) }, faults });

test('posts the document with its variables, and gives the data', async () => {
  const { client, api } = answering({ data: { user: { id: 1 } }, errors: [] });
  const request = {
    query: 'query U($id: ID) { user(id: $id) { id } }',
    variables: { id: '"}' },
    operationName: 'U',
  };
  expect(await client.graphql('/', { ...request, headers: new Headers({ 'x-a': '1' }) })).toEqual({
    user: { id: 1 },
  });
  expect(api.requests[0].body).toEqual(request);
  expect(api.requests[0].headers).toMatchObject({ 'content-type': 'application/json', 'x-a': '1' });
});

test('gql joins fragments', () => {
  const fragment = gql`
    fragment F on U {
      id
    }
  `;
  expect(
    gql`
      {
        u {
          ...F
        }
      }
      ${fragment}
    `.replace(/\s/g, ''),
  ).toBe('{u{...F}}fragmentFonU{id}');
});

test('errors come with the partial data, and are not retried', async () => {
  const errors = [
    { message: 'No access', path: ['b'], extensions: { code: 'DENIED' } },
    { message: 'Also' },
  ];
  const error = await failureOf(
    answering({ data: { a: 1, b: null }, errors }).client.graphql('/', { query: '{ a b }' }),
  );
  expect(error).toBeInstanceOf(GraphQLRequestError);
  expect(error).toMatchObject({
    message: 'No access (and 1 more)',
    graphqlErrors: errors,
    partialData: { a: 1, b: null },
    status: 200,
    attempts: 1,
  });
});

test('a failing status is an ApiError with the message of the body', async () => {
  const { client } = answering({}, [
    { status: 400, body: { errors: [{ message: 'Syntax error' }] } },
  ]);
  const error = await failureOf(client.graphql('/', { query: '{' }));
  expect([error instanceof ValidationError, error.message]).toEqual([true, 'Syntax error']);
});

test.each([{}, { data: null }, [], 'text', { errors: 'no' }])(
  '%j is no GraphQL response',
  async (body) => {
    await expect(answering(body).client.graphql('/', { query: '{ a }' })).rejects.toThrow(
      InvalidResponseError,
    );
  },
);

test('a schema validates the data', async () => {
  const { client } = answering({ data: { a: 1 } });
  const schema = z.object({ a: z.string() });
  await expect(client.graphql('/', { query: '{ a }', schema })).rejects.toMatchObject({
    field: 'a',
  });
});

const BOTH = 'query Read { a } mutation Write { b }';

test.each([
  ['{ a }', undefined, true],
  ['query mutation { a }', undefined, true],
  ['# mutation {\nquery Q($in: In = { s: "} mutation {" }) @cached { mutation }', undefined, true],
  ['fragment F on T { a } query { ...F }', undefined, true],
  [BOTH, 'Read', true],
  [BOTH, 'Write', false],
  [BOTH, undefined, false],
  [BOTH, 'Missing', false],
  ['# query\nmutation { a(text: """ } query { """) }', undefined, false],
  ['fragment F on T { a } mutation query { ...F }', undefined, false],
  ['subscription { a }', undefined, false],
])(
  '%j as %s: retried after a 503 is %s',
  virtual(async (query, operationName, retried) => {
    const { client, api } = answering({ data: {} }, [{ status: 503 }]);
    await client.graphql('/', { query, operationName }).catch(() => undefined);
    expect(api.stats.received).toBe(retried ? 2 : 1);
  }),
);

test.each([
  [429, {}],
  [503, { idempotencyKey: true }],
])(
  'a mutation is retried after a %i with %j',
  virtual(async (status, options) => {
    const { client } = answering({ data: { a: 1 } }, [{ status }]);
    expect(await client.graphql('/', { query: 'mutation { a }', ...options })).toEqual({ a: 1 });
  }),
);

test.each([undefined, '{ a }', {}, { query: ' ' }])(
  'the options %j are refused',
  async (options) => {
    await expect(answering({}).client.graphql('/', options)).rejects.toThrow(ConfigurationError);
  },
);
