// Requests of a generated SDK, judged by validators that others wrote.
import { once } from 'node:events';
import express from 'express';
import { middleware } from 'express-openapi-validator';
import Enforcer from 'openapi-enforcer';
import { REQUESTS, STYLES } from './descriptions';
import { sdkOf } from './support';

const color = { redPart: 1, greenPart: 2 };
const wireColor = { red_part: 1, green_part: 2 };
const VALUES = {
  one: [5, 5],
  list: [
    [3, 4],
    [3, 4],
  ],
  object: [color, wireColor],
};

let server;
let client;

beforeAll(async () => {
  const enforcer = await Enforcer(structuredClone(REQUESTS), { hideWarnings: true });
  const app = express().set('query parser', 'extended');
  // express-openapi-validator knows neither the label nor the matrix style, nor lists in cookies.
  app.get(/^\/style/, ({ method, url, headers }, response) => {
    const [request, error] = enforcer.request({ method, path: url, headers });
    response
      .status(error ? 400 : 200)
      .json(error ? { message: `${error}` } : { ...request, operation: null });
  });
  app.use(express.json({ type: ['application/json', 'application/*+json'] }), express.text());
  app.use(express.urlencoded({ extended: true }), express.raw({ type: 'image/png' }));
  app.use(
    middleware({ apiSpec: structuredClone(REQUESTS), validateRequests: { coerceTypes: true } }),
  );
  app.use(({ body, files, query }, response) => {
    const uploads = files?.map((file) => `${file.fieldname} ${file.originalname} ${file.buffer}`);
    response.json({ body, query, uploads });
  });
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express counts the parameters.
  app.use(({ status, message }, _request, response, _next) =>
    response.status(status).json({ message }),
  );
  server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { Acme } = await sdkOf(REQUESTS);
  client = new Acme({ baseUrl: `http://127.0.0.1:${server.address().port}`, retry: false });
});

afterAll(() => server.close().closeAllConnections());

it.each(STYLES.map((style, n) => [...style.slice(0, 4), n]))(
  'sends a %s parameter in the style %s, explode %s: %s',
  async (place, _style, _explode, kind, n) => {
    const [value, expected] = VALUES[kind];
    const seen = await client.things[`style${n}`](place === 'path' ? value : { value });
    expect(seen[place === 'header' ? 'headers' : place].value).toEqual(expected);
  },
);

it('sends a parameter as JSON', async () => {
  const { query } = await client.things.getContent({ value: color });
  expect(query.value).toEqual(wireColor);
});

it.each([
  [
    'json',
    { dueAt: new Date(0), color },
    { body: { due_at: '1970-01-01T00:00:00.000Z', color: wireColor } },
  ],
  ['merge', color, { body: wireColor }],
  [
    'form',
    { fullName: 'a&b=c', tags: ['x', 'y'], color },
    { body: { full_name: 'a&b=c', tags: ['x', 'y'], color: wireColor } },
  ],
  [
    'multipart',
    { fileName: 'a', scan: new File(['bytes'], 'a.png'), color },
    { body: { file_name: 'a', color: wireColor }, uploads: ['scan a.png bytes'] },
  ],
  ['binary', new Uint8Array([0, 255]), { body: { data: [0, 255] } }],
  ['text', 'plain', { body: 'plain' }],
])('sends a body: %s', async (method, body, expected) => {
  expect(await client.things[method](body)).toMatchObject(expected);
});

it('is judged by validators that can refuse', async () => {
  await expect(client.get('/style0/x,y')).rejects.toMatchObject({ status: 400 });
  await expect(client.post('/json', { dueAt: new Date(0), color })).rejects.toMatchObject({
    status: 400,
  });
});
