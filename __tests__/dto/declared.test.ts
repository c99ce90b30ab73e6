import { inspect } from 'node:util';
import { reactive, readonly } from '@vue/reactivity';
import { defineDto, Dto, field, Fields, rawOf, toBody, toPatch } from 'paceline';

class User extends defineDto(() => ({
  id: field.readOnly(field.bigint),
  fullName: field.required(field.string, 'full_name'),
  bio: field.optional(field.nullable(field.string)),
  password: field.writeOnly(field.optional(field.string)),
  bornOn: field.optional(field.date, 'born_on'),
  teams: field.optional(field.list(field.dto(Team))),
})) {
  get initial() {
    return this.fullName[0];
  }
}
class Team extends defineDto(() => ({
  teamName: field.required(field.string, 'team_name'),
  lead: field.optional(field.dto(User)),
})) {}
class Admin extends defineDto(
  () => ({ accessLevel: field.required(field.number, 'level') }),
  User,
) {}

const ADA = { id: 1, full_name: 'Ada' };
const read = (type, value) => field.dto(type)(value, 'response');
const one = (type) => class One extends defineDto(() => ({ value: type })) {};

describe('reading', () => {
  it('maps names, recurses, and keeps absent apart from null', () => {
    const teams = [{ team_name: 'x', lead: { ...ADA, bio: null } }];
    const user = read(User, { ...ADA, teams, password: 'echoed', added: 1 });
    expect({ ...user }).toStrictEqual({ id: 1n, fullName: 'Ada', teams: [expect.any(Team)] });
    expect([user.initial, user.raw.added, user.teams[0].lead.bio]).toEqual(['A', 1, null]);
    expect(user).toBeInstanceOf(Dto);
  });

  it.each([
    [{ id: 1 }, 'response.full_name should be a string, got undefined'],
    [{ ...ADA, born_on: null }, 'response.born_on should be an ISO 8601 date, got null'],
    [{ ...ADA, teams: [{}] }, 'response.teams.0.team_name should be a string'],
  ])('names the field at fault in %j', (body, message) => {
    expect(() => read(User, body)).toThrow(message);
  });

  it('inherits fields and methods', () => {
    const admin = read(Admin, { ...ADA, level: 3 });
    expect([admin instanceof User, admin.initial, admin.accessLevel]).toEqual([true, 'A', 3]);
    expect(toBody(User, admin)).toEqual({ full_name: 'Ada', level: 3 });
  });

  it('runs the declaration once, on first use', () => {
    const declare = jest.fn(() => ({ a: field.number }));
    class Late extends defineDto(declare) {}
    const type = field.dto(Late);
    expect(declare).not.toHaveBeenCalled();
    field.list(type)([{ a: 1 }, { a: 2 }], 'response');
    expect(declare).toHaveBeenCalledTimes(1);
  });

  it.each([
    [() => defineDto({ a: field.string }), 'defineDto needs a function'],
    [() => defineDto(() => ({}), class extends Dto {}), 'must be a class made by defineDto'],
    [() => defineDto(() => ({}), undefined), 'must be a class made by defineDto'],
    [() => read(one(User), {}), 'One.value must be a field type, such as field.dto(YourClass)'],
    [() => read(one(field.optional(field.strnig)), {}), 'One.value must be a field type'],
    [
      () =>
        read(
          defineDto(() => undefined),
          {},
        ),
      'must be declared by an object of fields',
    ],
    [
      () =>
        read(
          defineDto(() => ({ toJSON: field.string })),
          {},
        ),
      'toJSON cannot be a property',
    ],
    [() => toBody(class extends Dto {}, {}), 'must be a class made by defineDto'],
  ])('refuses a bad declaration (%#)', (act, message) => {
    expect(act).toThrow(message);
  });

  it('bounds nesting both ways', () => {
    class Link extends defineDto(() => ({ next: field.optional(field.dto(Link)) })) {}
    const nest = (levels) => Array.from({ length: levels }).reduce((next) => ({ next }), {});
    expect(toBody(Link, read(Link, nest(150)))).toEqual(nest(150));
    expect(() => read(Link, nest(50_000))).toThrow('should be at most 200 levels deep');
    const ring = {};
    ring.next = ring;
    expect(() => toBody(Link, ring)).toThrow('body.next contains itself');
  });
});

describe('writing', () => {
  it('sends a changed DTO under the names of the server, without read-only fields', () => {
    const user = read(User, { ...ADA, bio: 'x', teams: [{ team_name: 'a' }], added: 1 });
    Object.assign(user, { fullName: 'Grace', bio: null, password: 'p' });
    user.teams.push({ teamName: 'b' });
    const teams = [{ team_name: 'a' }, { team_name: 'b' }];
    const body = { full_name: 'Grace', bio: null, password: 'p', teams };
    expect(toBody(User, user)).toStrictEqual(body);
    expect(toBody(User, { ...user })).toStrictEqual(body);
  });

  it('writes only what a patch has', () => {
    expect(toPatch(User, { bio: null, bornOn: undefined })).toStrictEqual({ bio: null });
  });

  it.each([
    [{}, 'body.fullName is required'],
    [{ fullName: null }, 'body.fullName must be a string, got null'],
    [
      { fullName: 'a', born_on: new Date() },
      'body.born_on is not a property. Did you mean bornOn?',
    ],
    [{ fullName: 'a', bornOn: new Date(NaN) }, 'body.bornOn must be a valid Date'],
    [{ fullName: 'a', teams: [{ teamName: 1 }] }, 'body.teams.0.teamName must be a string, got 1'],
    [new Map(), 'body must be an object'],
  ])('names the value at fault (%#)', (input, message) => {
    expect(() => toBody(User, input)).toThrow(
      expect.objectContaining({
        name: 'ConfigurationError',
        message: expect.stringContaining(message),
      }),
    );
  });

  it('does not let a required value be removed in silence', () => {
    const user = Object.assign(read(User, ADA), { fullName: undefined });
    expect(() => toBody(User, user)).toThrow('body.fullName is required');
  });

  it.each([
    ['number', '1.50', 2, '2'],
    ['bigint', '12', 13n, '13'],
    ['string', 12, '13', 13],
    ['string', 12, '007', '007'],
    ['boolean', 1, false, 0],
    ['boolean', 'true', false, 'false'],
    ['unixSeconds', 1700000000, new Date(5500), 5],
    ['unixSeconds', '1700000000.123456', new Date(5500), '5.5'],
    ['unixMs', 1700000000123, new Date(5500), 5500],
  ])('keeps the form of a %s that came as %p', (type, came, changed, sent) => {
    const One = one(field[type]);
    const dto = read(One, { value: came });
    expect(toBody(One, dto)).toEqual({ value: came });
    dto.value = changed;
    expect(toBody(One, dto)).toEqual({ value: sent });
  });

  it('keeps undeclared fields in a rest property', () => {
    class Scores extends defineDto(() => ({
      id: field.string,
      others: field.rest(field.number),
    })) {}
    const scores = read(Scores, JSON.parse('{"id":"a","x":"1","__proto__":2}'));
    scores.others.y = 3;
    expect(JSON.stringify(toBody(Scores, scores))).toBe('{"id":"a","x":"1","__proto__":2,"y":3}');
    expect(Scores.fromJSON(scores.toJSON())).toEqual(scores);
    expect(() => read(Scores, { id: 'a', x: 'y' })).toThrow('response.x should be a number');
    expect(() => toBody(Scores, { id: 'a', others: { id: 1 } })).toThrow('a declared field');
  });

  it('passes files through, and refuses a number that JSON would send as null', () => {
    const blob = new Blob(['x']);
    expect(toBody(one(field.file), { value: blob }).value).toBe(blob);
    expect(() => toBody(field.number, NaN)).toThrow('body must be a number, got NaN');
  });
});

describe('types of your own', () => {
  const url = field.convert(field.string, {
    read: (text) => new URL(text),
    write: ({ href }) => href,
  });
  const dollars = field.convert(field.number, { read: (n) => n / 100, write: (n) => n * 100 });

  it.each([
    [url, 'https://a.test', new URL('https://b.test/'), 'https://b.test/'],
    [dollars, 100, 100, 10_000],
  ])('converts both ways (%#)', (type, came, changed, sent) => {
    const One = one(type);
    const dto = read(One, { value: came });
    expect(toBody(One, dto)).toEqual({ value: came });
    dto.value = changed;
    expect(toBody(One, dto)).toEqual({ value: sent });
    expect(toBody(One, One.fromJSON(JSON.parse(JSON.stringify(dto))))).toEqual({ value: sent });
  });

  it('sends what a plain function read, and refuses to guess at a change', () => {
    const One = one((value, path) => field.number(value, path) / 100);
    const dto = read(One, { value: 250 });
    expect(toBody(One, dto)).toEqual({ value: 250 });
    dto.value = 3;
    expect(() => toBody(One, dto)).toThrow('body.value has a type that only reads');
    expect(
      toBody(
        one((value) => String(value).trim()),
        { value: 'a' },
      ),
    ).toEqual({ value: 'a' });
  });
});

describe('toJSON', () => {
  it('is read back, with the forms that the server used', () => {
    const body = {
      ...ADA,
      id: '9007199254740993',
      born_on: '1815-12-10',
      teams: [{ team_name: 'a' }],
    };
    const user = read(User, body);
    const json = JSON.parse(JSON.stringify(user));
    expect(json).toEqual({
      id: body.id,
      fullName: 'Ada',
      bornOn: '1815-12-10',
      teams: [{ teamName: 'a' }],
    });
    expect(User.fromJSON(json)).toStrictEqual(user);
    expect(toBody(User, User.fromJSON(json))).toEqual(toBody(User, user));
    expect(() => User.fromJSON({ ...json, fullName: [] })).toThrow('json.full_name should be');
  });

  it('reads back a Unix time with its fraction', () => {
    const One = one(field.unixSeconds);
    const dto = read(One, { value: 1700000000.125 });
    expect(toBody(One, One.fromJSON(dto.toJSON()))).toEqual({ value: 1700000000.125 });
  });

  it('leaves out secrets, as inspect and copies do', () => {
    const One = one(field.secret(field.string));
    const dto = read(One, { value: 'hush-hush' });
    const shown = [inspect(dto, { showHidden: true }), JSON.stringify([dto, { ...dto }])];
    expect(shown.join()).not.toContain('hush-hush');
    expect([reactive(dto).value, toBody(One, dto).value]).toEqual(['hush-hush', 'hush-hush']);
    const user = Object.assign(read(User, ADA), { password: 'p' });
    expect(user.toJSON()).toEqual({ id: '1', fullName: 'Ada' });
  });
});

describe('awkward places', () => {
  class ByHand extends Dto {
    constructor(fields) {
      super(fields);
      this.maker = fields.optional('constructor', field.string);
      this.text = fields.optional('raw', field.string);
    }
  }

  it.each([reactive, readonly, (dto) => new Proxy(dto, {})])('works in a Proxy (%#)', (wrap) => {
    const body = { ...ADA, born_on: '1815-12-10', teams: [{ team_name: 'a' }] };
    const user = wrap(read(User, body));
    expect([user.raw, user.toJSON().bornOn]).toEqual([body, '1815-12-10']);
    expect(toBody(User, user)).toEqual({ ...body, id: undefined });
    expect(wrap(read(ByHand, { raw: 'r' })).raw).toEqual({ raw: 'r' });
  });

  it('takes no inherited member for a field', () => {
    expect({ ...read(ByHand, {}) }).toEqual({ maker: null, text: null });
    expect(new Fields({}).optional('__proto__', field.record)).toBeNull();
  });

  it('has properties named as its own members are', () => {
    class Odd extends defineDto(() => ({
      raw: field.string,
      constructor: field.optional(field.string),
      toString: field.optional(field.string),
      proto: field.optional(field.number, '__proto__'),
    })) {}
    const text = '{"raw":"r","constructor":"Ferrari","__proto__":1}';
    const odd = reactive(read(Odd, JSON.parse(text)));
    expect([odd.raw, odd.constructor, odd.toString, odd.proto]).toEqual([
      'r',
      'Ferrari',
      undefined,
      1,
    ]);
    expect(JSON.stringify([rawOf(odd), toBody(Odd, Odd.fromJSON(odd.toJSON()))])).toBe(
      `[${text},${text}]`,
    );
    expect(JSON.stringify(toBody(Odd, { raw: 'r' }))).toBe('{"raw":"r"}');
  });
});
