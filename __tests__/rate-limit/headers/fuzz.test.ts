import fc from 'fast-check';
import { parseRateLimitHeaders, readRateLimitHeaders } from '../../../src/rate-limit/headers';
import { sized } from '../../helpers/soak';
import { cases } from './cases.json';
import { NOW_MS } from './lines';

const RUNS = { seed: 20260303, numRuns: sized(300, 5000) };

const oneOf = (list: string) => fc.constantFrom(...list.split(' '));
const joined = (part: fc.Arbitrary<string>, separator: string, maxLength: number) =>
  fc.array(part, { minLength: 1, maxLength }).map((parts) => parts.join(separator));

const samples = cases.flatMap(({ headers }) => Object.entries(headers) as [string, string][]);
const word = oneOf('limit remaining reset used policy window ms day 0 15 min tokens __proto__');
const name = fc.oneof(
  fc.constantFrom(...samples.map(([header]) => header)),
  joined(word, '-', 3).map((words) => `x-ratelimit-${words}`),
  fc.string(),
);
const number = fc.oneof(fc.nat(), fc.double(), fc.bigInt()).map(String);
const syntax = oneOf(', ; = / : " \\ . - s ms h ;w= ;q= ;r= ;t= limit= reset= constructor');
const value = fc.oneof(
  number,
  joined(fc.oneof(number, syntax), '', 8),
  fc.constantFrom(...samples.map(([, text]) => text)),
  fc.string({ unit: 'binary' }),
);
const headers = fc.dictionary(name, value, { maxKeys: 12 });

const isFigure = (figure: unknown) =>
  typeof figure === 'number' && Number.isFinite(figure) && figure >= 0;

test('every figure is finite and not negative, whatever the headers and the clock', () => {
  let withQuota = 0;
  fc.assert(
    fc.property(headers, fc.oneof(fc.constant(NOW_MS), fc.double()), (record, nowMs) => {
      const { tightest, quotas = [], retryAfterMs = 0 } = readRateLimitHeaders(record, nowMs);
      if (tightest) withQuota++;
      const figures = [tightest, parseRateLimitHeaders(record, nowMs)].flatMap((found) =>
        Object.values(found ?? {}),
      );
      for (const { name, unit, ...rest } of quotas) {
        expect(quotas.filter((other) => other.name === name)).toHaveLength(1);
        expect(unit).not.toBe('');
        figures.push(...Object.values(rest));
      }
      return [retryAfterMs, ...figures].every(isFigure) && tightest?.windowMs !== 0;
    }),
    RUNS,
  );
  expect(withQuota).toBeGreaterThan(RUNS.numRuns / 5);
});

test('input of the wrong type never throws', () => {
  fc.assert(
    fc.property(fc.oneof(fc.anything(), fc.dictionary(name, fc.anything())), (input) =>
      Object.values(parseRateLimitHeaders(input as never, NOW_MS)).every(isFigure),
    ),
    { ...RUNS, numRuns: sized(100, 1000) },
  );
});

test('a token quota never counts as requests', () => {
  const tokenName = joined(word, '-', 3).map((words) => `x-ratelimit-tokens-${words}`);
  fc.assert(
    fc.property(fc.dictionary(tokenName, value), (record) => {
      return !readRateLimitHeaders(record, NOW_MS).quotas?.some(({ unit }) => unit === 'requests');
    }),
    RUNS,
  );
});

test('the order of the headers does not matter', () => {
  const shuffledCase = fc.constantFrom(...cases).chain((testCase) => {
    const entries = Object.entries(testCase.headers);
    const shuffled = fc.shuffledSubarray(entries, { minLength: entries.length });
    return fc.tuple(fc.constant(testCase), shuffled);
  });
  fc.assert(
    fc.property(shuffledCase, ([{ now, expect: expected }, entries]) => {
      expect(parseRateLimitHeaders(entries, Date.parse(now))).toEqual(expected);
    }),
    { ...RUNS, numRuns: sized(100, 1000) },
  );
});
