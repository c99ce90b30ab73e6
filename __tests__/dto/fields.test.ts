import { inspect } from 'node:util';
import { Dto, field, Fields } from 'paceline';

class Key extends Dto {
  readonly #secret;

  constructor(fields) {
    super(fields);
    this.#secret = fields.get('secret', field.string);
    this.createdAt = fields.get('created_at', field.date);
    this.uses = fields.optional('uses', field.list(field.number));
  }

  get secret() {
    return this.#secret;
  }
}

it.each([
  ['string', 12, '12'],
  ['number', '1.50', 1.5],
  ['boolean', '0', false],
  ['date', '2026-03-03 12:00:00', new Date('2026-03-03T12:00:00Z')],
  ['date', '2026-03-03T12:00:00.123456+0200', new Date('2026-03-03T10:00:00.123Z')],
  ['date', '2026-03-03', new Date('2026-03-03T00:00:00Z')],
])('reads a %s from %p', (type, value, expected) => {
  expect(field[type](value, 'x')).toEqual(expected);
});

it.each([
  ['string', {}],
  ['number', ''],
  ['number', '12abc'],
  ['boolean', 'yes'],
  ['date', 'soon 5'],
  ['date', '2026-13-40'],
  ['record', []],
])('refuses as a %s %p', (type, value) => {
  expect(() => field[type](value, 'x')).toThrow(/x should be/);
});

it('names the field that is wrong, however deep', () => {
  const body = { keys: [{ secret: 's', created_at: '2026-03-03', uses: [1, 'two'] }] };
  expect(() => new Fields(body).get('keys', field.list(field.dto(Key)))).toThrow(
    expect.objectContaining({ name: 'InvalidResponseError', field: 'response.keys.0.uses.1' }),
  );
});

it('keeps unknown fields reachable, and private ones out of logs', () => {
  const key = field.dto(Key)({ secret: 'hush-hush', created_at: '2026-03-03', added: 1 }, 'key');
  expect([key.secret, key.raw.added]).toEqual(['hush-hush', 1]);
  expect(key.toJSON()).toEqual({ createdAt: '2026-03-03T00:00:00.000Z', uses: null });
  expect(inspect(key, { showHidden: true, depth: null })).not.toContain('hush-hush');
});

test.each([
  ['unixSeconds', 1700000000, '2023-11-14T22:13:20.000Z'],
  ['unixSeconds', '1700000000.123', '2023-11-14T22:13:20.123Z'],
  ['unixSeconds', 0, '1970-01-01T00:00:00.000Z'],
  ['unixSeconds', -86400, '1969-12-31T00:00:00.000Z'],
  ['unixMs', 1700000000123, '2023-11-14T22:13:20.123Z'],
])('field.%s reads %p', (type, value, iso) => {
  expect(field[type](value, 'at').toISOString()).toBe(iso);
});

test.each([null, '', true, '2023-11-14', 1e20, [1]])('%p is no Unix time', (value) => {
  expect(() => field.unixSeconds(value, 'at')).toThrow(/at should be a Unix time in seconds/);
});

describe('field.enum', () => {
  enum State {
    Open = 'open',
    Closed = 'closed',
  }
  enum Level {
    Low,
    High,
  }

  test('reads a member of a list or an enum', () => {
    expect(field.enum(['a', 'b'])('b', 'at')).toBe('b');
    expect(field.enum(State)('open', 'at')).toBe(State.Open);
    expect([0, '1'].map((value) => field.enum(Level)(value, 'at'))).toEqual([0, 1]);
  });

  test.each([
    [State, 'Open', 'open, closed'],
    [State, ['open'], 'open, closed'],
    [State, undefined, 'open, closed'],
    [Level, 'Low', '0, 1'],
  ])('names the field and its members for any other value (%#)', (values, value, members) => {
    expect(() => field.enum(values)(value, 'at')).toThrow(`at should be one of ${members}, got`);
  });

  test.each([[[]], [undefined], [null], ['open']])('refuses %p as the members', (values) => {
    expect(() => field.enum(values)).toThrow(/field.enum needs an enum/);
  });
});

it.each(['2025-02-29', '2025-02-30', '2025-04-31T10:00:00Z'])('has no date %s', (text) => {
  expect(() => field.date(text, 'at')).toThrow('at should be an ISO 8601 date');
  expect(field.date('2024-02-29T23:30-01:00', 'at').toISOString()).toBe('2024-03-01T00:30:00.000Z');
});
