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
