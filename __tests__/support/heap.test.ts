import fc from 'fast-check';
import { Heap } from '../../src/support/heap';

it('gives the least first, whatever has been taken out', () =>
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(50), fc.boolean()), { maxLength: 80 }), (steps) => {
      const heap = new Heap((a, b) => a.value < b.value);
      const items = steps.map(([value, leaves]) => ({ value, leaves, heapIndex: -1 }));
      items.forEach((item) => heap.push(item));
      items.filter(({ leaves }) => leaves).forEach((item) => heap.remove(item));
      const drained = [];
      for (let item; (item = heap.first); heap.remove(item)) drained.push(item.value);
      const kept = items.filter(({ leaves }) => !leaves).map(({ value }) => value);
      expect(drained).toEqual(kept.sort((a, b) => a - b));
    }),
    { seed: 7 },
  ));
