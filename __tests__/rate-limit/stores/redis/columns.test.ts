import fc from 'fast-check';
import { toJson } from '../../../../src/rate-limit/stores/json';
import { rowOf, toColumn } from '../../../../src/rate-limit/stores/redis/columns';

const viaJson = (value: unknown) => JSON.parse(toJson(value));

it('gives back each row as JSON would', () => {
  // Few names and values, so that rows are often alike.
  const { row } = fc.letrec((tie) => ({
    row: fc.dictionary(fc.constantFrom('a', 'constructor', '__proto__'), tie('value'), {
      maxKeys: 2,
      noNullPrototype: true,
    }),
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(1, 2, Infinity, null, undefined),
      tie('row'),
      fc.array(tie('value'), { maxLength: 2 }),
    ),
  }));
  fc.assert(
    fc.property(fc.array(row, { minLength: 2, maxLength: 3 }), (rows) => {
      const column = viaJson(toColumn(rows));
      expect(rows.map((_, index) => rowOf(column, index))).toEqual(viaJson(rows));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

it('writes once what the rows share', () => {
  const rows = [1, 2, 3].map((sent) => ({ marks: [{ sent }], answer: { bucket: 'search' } }));
  const json = toJson(toColumn(rows));
  expect(json.match(/search/g)).toHaveLength(1);
  expect(json).toContain('[1,2,3]');
});
