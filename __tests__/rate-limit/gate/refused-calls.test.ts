import { RefusedCalls } from '../../../src/rate-limit/gate/refused-calls';

/** Calls that have been refused this often. Each joins at the front of the queue. */
function setUp(refusals: Record<string, number>) {
  const first = new Set<string>();
  const calls = new RefusedCalls<string>((name, goesFirst) =>
    goesFirst ? first.add(name) : first.delete(name),
  );
  const add = (name, count) => {
    first.add(name);
    calls.add(name, count);
  };
  for (const [name, count] of Object.entries(refusals)) add(name, count);
  return { calls, add, first: () => [...first].sort() };
}

it('leaves calls in front that have been refused once', () => {
  expect(setUp({ a: 1, b: 1 }).first()).toEqual(['a', 'b']);
});

it('sends all back when a retry is refused, and leaves a later one in front', () => {
  expect(setUp({ a: 1, b: 2, c: 1 }).first()).toEqual(['c']);
});

it('lets the one that was refused most try after two acceptances in a row', () => {
  const { calls, add, first } = setUp({ a: 1, b: 3 });
  calls.noteAcceptance();
  add('c', 2);
  calls.noteAcceptance();
  expect(first()).toEqual([]);
  calls.noteAcceptance();
  expect(first()).toEqual(['b']);
});

it('lets the next try if that one is neither refused nor passes, as when it is aborted', () => {
  const { calls, first } = setUp({ a: 1, b: 2 });
  for (let count = 0; count < 4; count++) calls.noteAcceptance();
  expect(first()).toEqual(['a', 'b']);
});

it('brings all who still wait to the front once a retry has passed', () => {
  const { calls, first } = setUp({ a: 1, b: 1, c: 2 });
  calls.delete('b');
  calls.noteRetryPassed();
  expect(first()).toEqual(['a', 'c']);
});
