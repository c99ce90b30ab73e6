import { BoundedMap } from '../../src/support/bounded-map';

it('drops the entry that was set longest ago', () => {
  const map = new BoundedMap(2).set('a', 1).set('b', 2).set('a', 3).set('c', 4);
  expect(Object.fromEntries(map)).toEqual({ a: 3, c: 4 });
});
