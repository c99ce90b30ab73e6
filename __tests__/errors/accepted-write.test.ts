import { isAcceptedWrite } from 'paceline';
import { failureOf } from '../helpers/promises';
import { setUp } from '../helpers/service';

const routes = { 'GET /a': () => ({ body: {} }), 'POST /a': () => ({ body: {} }) };

it.each([
  ['{ me { id } }', false],
  ['mutation { buy }', true],
])('an unreadable reply to %s is an accepted write: %s', async (query, expected) => {
  const error = await failureOf(setUp({ routes }).service.graphql('/a', { query }));
  expect(error.message).toContain('response.data should be an object');
  expect(isAcceptedWrite(error)).toBe(expected);
});

it.each([
  [{}, false],
  [{ idempotent: false }, true],
])('a plugin that fails on the reply to a GET with %j: %s', async (options, expected) => {
  const plugins = [{ name: 'broken', afterResponse: ({ data }) => data.missing.field }];
  const error = await failureOf(setUp({ routes }, { plugins }).service.get('/a', options));
  expect(isAcceptedWrite(error)).toBe(expected);
});
