import { inspect } from 'node:util';
import fc from 'fast-check';
import { redact, REDACTED } from '../../src/http/redact';

test('a secret is blanked in each spelling that a server may echo', () => {
  const spellings = [
    (text: string) => text,
    encodeURIComponent,
    (text: string) => encodeURIComponent(encodeURIComponent(text)),
    (text: string) => encodeURIComponent(text).replace(/%../g, (code) => code.toLowerCase()),
    (text: string) => String(new URLSearchParams({ '': text })).slice(1),
    (text: string) => JSON.stringify(text).slice(1, -1).replaceAll('/', '\\/'),
  ];
  fc.assert(
    fc.property(fc.string({ minLength: 6 }), fc.constantFrom(...spellings), (text, spell) => {
      const secret = `s${text}é`;
      expect(redact(`<${spell(secret)}>`, [secret])).toBe(`<${REDACTED}>`);
    }),
    { seed: 7, numRuns: 300 },
  );
});

test('a very long token is blanked', () => {
  const token = 'ab.c-'.repeat(4000);
  expect(redact(`<${token}>`, [token])).toMatch(/^<(\[redacted\])+>$/);
});

test('errors that refer to each other keep their identity', () => {
  const inner = new Error('inner hunter2');
  const outer = new AggregateError([inner, inner], 'outer hunter2', { cause: inner });
  Object.assign(inner, { first: outer, second: outer });
  expect(redact(outer, ['hunter2'])).toBe(outer);
  expect(outer.cause).toBe(inner);
  expect(inspect(outer, { depth: null })).not.toContain('hunter2');
});

test('data that holds no secret is kept, however it is nested', () => {
  const deep = JSON.parse(`${'{"a":'.repeat(50)}1${'}'.repeat(50)}`);
  const data = { deep, when: new Date(0), bytes: Uint8Array.of(1), map: new Map([[1, 2]]) };
  expect(redact(data, ['hunter2'])).toEqual(data);
});

test('a body nested without end does not overflow the stack', () => {
  const body = JSON.parse(`${'['.repeat(20_000)}"hunter2"${']'.repeat(20_000)}`);
  expect(JSON.stringify(redact(body, ['hunter2']))).not.toContain('hunter2');
});
