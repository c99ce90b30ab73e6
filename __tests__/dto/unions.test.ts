import fc from 'fast-check';
import { defineDto, field, toBody } from 'paceline';

class Cat extends defineDto(() => ({
  petType: field.required(field.enum(['cat']), 'pet_type'),
  name: field.string,
})) {}
// It does not declare the discriminator.
class Dog extends defineDto(() => ({ bornOn: field.required(field.dateOnly, 'born_on') })) {}
const pet = field.union('pet_type', { cat: field.dto(Cat), dog: field.dto(Dog) });
const CAT = { pet_type: 'cat', name: 'Tom' };
const DOG = { pet_type: 'dog', born_on: '2031-03-04' };

describe('a union by discriminator', () => {
  it('reads and writes each member', () => {
    const pets = field.list(pet)([CAT, DOG], 'pets');
    expect(pets).toEqual([expect.any(Cat), expect.any(Dog)]);
    expect(toBody(field.list(pet), pets)).toEqual([CAT, DOG]);
    const inputs = [{ petType: 'cat', name: 'Tom' }, { bornOn: new Date('2031-03-04') }];
    expect(toBody(field.list(pet), inputs)).toEqual([CAT, DOG]);
  });

  it.each([
    [{ pet_type: 'fox' }, 'pet.pet_type should be one of cat, dog, got "fox"'],
    [{ pet_type: 'constructor' }, 'got "constructor"'],
    [{}, 'pet.pet_type should be one of cat, dog, got undefined'],
    [{ pet_type: 'cat' }, 'pet.name should be a string'],
    ['cat', 'pet should be an object'],
  ])('refuses %j', (value, message) => {
    expect(() => pet(value, 'pet')).toThrow(message);
  });

  it('names what is wrong in the member that was meant', () => {
    expect(() => toBody(pet, { petType: 'cat' })).toThrow('body.name is required');
    expect(() => toBody(pet, 'cat')).toThrow('body must be of a type that its union has');
  });

  it('writes by the discriminator when the members differ in nothing else', () => {
    const event = (key) =>
      field.dto(defineDto(() => ({ type: field.number, at: field.required(field.string, key) })));
    const type = field.union('type', { 1: event('opened_at'), 2: event('closed_at') });
    expect(toBody(type, { type: 2, at: 'x' })).toEqual({ type: 2, closed_at: 'x' });
  });
});

describe('a union by shape', () => {
  const { bigint, boolean, date, number, string } = field;

  it.each([
    [[number, string], '007', '007'],
    [[number, string], '7', '7'],
    [[string, number], 7, 7],
    [[boolean, number], 1, 1],
    [[bigint, string], '12', '12'],
    [[number, boolean], '7', 7],
    [[date, string], 'soon', 'soon'],
    [[field.enum([7]), string], '7', '7'],
    [
      [field.list(number), field.list(string)],
      ['1', '007'],
      ['1', '007'],
    ],
    [[field.map(number), field.list(number)], [], []],
    [[number, field.nullable(string)], null, null],
  ])('prefers the member that converts nothing (%#)', (members, value, expected) => {
    expect(field.union(members)(value, 'x')).toStrictEqual(expected);
  });

  it.each([number, bigint, field.unixSeconds, field.openEnum([1])])(
    'never drops leading zeros (%#)',
    (member) => {
      expect(() => field.union([member, boolean])('007', 'x')).toThrow('x should be of a type');
    },
  );

  it.each([
    [12, '12'],
    ['12', 12],
    ['a', 5],
  ])('sends the type that was set, where %p becomes %p', (came, changed) => {
    const Cell = defineDto(() => ({ value: field.union([number, string]) }));
    const cell = field.dto(Cell)({ value: came }, 'x');
    expect(toBody(Cell, cell)).toEqual({ value: came });
    cell.value = changed;
    expect(toBody(Cell, cell)).toEqual({ value: changed });
  });

  class Brief extends defineDto(() => ({ id: field.optional(number) })) {}
  class Full extends defineDto(() => ({
    id: field.optional(number),
    fullName: field.optional(string, 'full_name'),
  })) {}
  const either = field.union([string, field.record, field.dto(Brief), field.dto(Full)]);

  it('prefers the member that knows most fields, both ways', () => {
    expect(either({ id: 1 }, 'x')).toBeInstanceOf(Brief);
    expect(either({ id: 1, full_name: 'a' }, 'x')).toBeInstanceOf(Full);
    expect(toBody(either, { id: 1, fullName: 'a' })).toEqual({ id: 1, full_name: 'a' });
  });

  it('names the field at fault in the nearest member', () => {
    const type = field.union([string, field.dto(Dog), field.dto(Cat)]);
    expect(() => type({ ...CAT, name: [] }, 'x')).toThrow('x.name should be a string');
  });

  it('tries each member once for each value, however deep', () => {
    let reads = 0;
    const counted = (value) => (reads++, value);
    const node = field.lazy(() => field.union([field.dto(Left), field.dto(Right), number]));
    class Left extends defineDto(() => ({
      n: counted,
      next: node,
      left: field.optional(number),
    })) {}
    class Right extends defineDto(() => ({ n: counted, next: node, right: number })) {}
    const body = Array.from({ length: 40 }).reduce((next) => ({ n: 1, next, right: 1 }), 0);
    const tree = node(body, 'x');
    expect([tree.next instanceof Right, reads]).toEqual([true, 80]);
    expect(toBody(node, tree.toJSON())).toEqual(body);
  });

  it('gives any JSON back as it came, through a recursive type', () => {
    const json = field.lazy(() =>
      field.nullable(field.union([boolean, number, string, field.map(json), field.list(json)])),
    );
    const roundTrip = (value) => {
      const text = JSON.stringify(value);
      expect(JSON.stringify(toBody(json, json(JSON.parse(text), 'x')))).toBe(text);
    };
    const values = fc.jsonValue().filter((value) => !/\d{16}/.test(JSON.stringify(value)));
    fc.assert(fc.property(values, roundTrip), { seed: 1, numRuns: 200 });
  });

  it.each([[[]], [[undefined]], [[Cat]], [undefined]])('refuses %p as the members', (members) => {
    expect(() => field.union(members)).toThrow('field.union needs at least one member');
  });
});

describe('maps, nullable items and enums', () => {
  it('checks each value of a map', () => {
    const type = field.map(field.list(field.nullable(field.number)));
    expect(type({ a: ['1', null] }, 'x')).toEqual({ a: [1, null] });
    expect(type([], 'x')).toEqual({});
    expect(() => type({ a: ['b'] }, 'x')).toThrow('x.a.0 should be a number');
    expect(Object.keys(type(JSON.parse('{"__proto__":[]}'), 'x'))).toEqual(['__proto__']);
  });

  it('keeps a value that was added to an open enum', () => {
    const state = field.openEnum(['open']);
    expect([state('merged', 'x'), toBody(state, 'merged')]).toEqual(['merged', 'merged']);
    expect(field.openEnum([1, 2])('3', 'x')).toBe(3);
    expect(() => state({}, 'x')).toThrow('x should be a string, got an object');
  });

  it('quotes what a closed enum refuses, unless it is long', () => {
    const state = field.enum(['open']);
    expect(() => state('merged', 'x')).toThrow('x should be one of open, got "merged"');
    expect(() => state('m'.repeat(65), 'x')).toThrow('got a string');
  });
});
