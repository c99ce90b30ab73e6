import fc from 'fast-check';
import { buildUrl, path, toFormData } from 'paceline';
import { connect } from '../plugins/harness';

test.each([
  [0.00000042, '0.00000042'],
  [-1e-7, '-0.0000001'],
  [1.25e21, '1250000000000000000000'],
  [2n ** 70n, '1180591620717411303424'],
  ['4.2e-7', '4.2e-7'],
])('%s is sent as %s in a path, a query, a header and a form', async (n, text) => {
  const { api, client } = connect();
  api.failNext({ status: 200 });
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'x-n': n };
  await client.post(
    path`/${n}`,
    { n },
    { query: { a: { n: [n] } }, arrayFormat: 'comma', headers },
  );
  const [sent] = api.requests;
  expect([sent.path, sent.query.get('a[n]'), sent.headers['x-n']]).toEqual([
    `/${text}`,
    text,
    text,
  ]);
  expect(sent.body).toEqual({ n: text });
  expect(toFormData({ n }).get('n')).toBe(text);
});

test('every finite number is written in digits, and reads back the same', () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (n) => {
      const text = buildUrl('/', { n }).slice('/?n='.length);
      expect(text).toMatch(/^-?\d+(\.\d+)?$/);
      expect(Number(text)).toBe(n + 0);
    }),
    { seed: 3, numRuns: 300 },
  );
});
