import fc from 'fast-check';
import { defineDto, field, toBody } from 'paceline';

class Task extends defineDto(() => ({
  at: field.optional(field.date),
  all: field.optional(field.list(field.date)),
  day: field.optional(field.dateOnly),
})) {}
const read = (body) => field.dto(Task)(body, 'task');
const NEW = new Date('2032-12-31T23:30:15.250Z');

it.each([
  ['2031-03-04T05:06:07+02', '2031-03-04T03:06:07.000Z', '2033-01-01T01:30:15+02'],
  ['2031-03-04 05:06:07.123456-03', '2031-03-04T08:06:07.123Z', '2032-12-31 20:30:15.250000-03'],
  ['2031-03-04T05:06:07+05:30', '2031-03-03T23:36:07.000Z', '2033-01-01T05:00:15+05:30'],
  ['2031-03-04 05:06:07 +0200', '2031-03-04T03:06:07.000Z', '2033-01-01 01:30:15 +0200'],
  ['2031-03-04 05:06:07 UTC', '2031-03-04T05:06:07.000Z', '2032-12-31 23:30:15 UTC'],
  ['2031-03-04 05:06:07', '2031-03-04T05:06:07.000Z', '2032-12-31 23:30:15'],
  ['1800-03-04 05:06:07+00:53:28', '1800-03-04T04:12:39.000Z', '2033-01-01 00:23:43+00:53:28'],
  ['2031-03-04t05:06:07,5z', '2031-03-04T05:06:07.500Z', '2032-12-31t23:30:15,250z'],
  ['2031-03-04T05:06Z', '2031-03-04T05:06:00.000Z', '2032-12-31T23:30:15Z'],
  ['2031-03-04T05Z', '2031-03-04T05:00:00.000Z', '2032-12-31T23:30:15Z'],
  ['20310304T050607Z', '2031-03-04T05:06:07.000Z', '20321231T233015Z'],
  [
    '2031-03-04T05:06:07+01:00[Europe/Paris]',
    '2031-03-04T04:06:07.000Z',
    '2033-01-01T00:30:15+01:00',
  ],
  ['2031-03-04T24:00:00Z', '2031-03-05T00:00:00.000Z', '2032-12-31T23:30:15Z'],
  ['2016-12-31T23:59:60Z', '2017-01-01T00:00:00.000Z', '2032-12-31T23:30:15Z'],
  ['0001-01-01T00:00:00Z', '0001-01-01T00:00:00.000Z', '2032-12-31T23:30:15Z'],
  ['+010000-01-01T00:00:00Z', '+010000-01-01T00:00:00.000Z', '2032-12-31T23:30:15Z'],
  ['2031-03-04', '2031-03-04T00:00:00.000Z', '2032-12-31'],
  ['2031-03-04+02:00', '2031-03-03T22:00:00.000Z', '2033-01-01+02:00'],
  ['2020-W53-7', '2021-01-03T00:00:00.000Z', '2032-12-31'],
  ['2026-W01-1', '2025-12-29T00:00:00.000Z', '2032-12-31'],
  ['2032-366', '2032-12-31T00:00:00.000Z', '2032-12-31'],
])('reads %s, and writes in its form', (text, iso, changed) => {
  const task = read({ at: text });
  expect(task.at.toISOString()).toBe(iso);
  expect(toBody(Task, { ...task })).toEqual({ at: text });
  task.at.setTime(NEW.getTime());
  expect(toBody(Task, { ...task })).toEqual({ at: changed });
  task.at = NEW;
  expect(toBody(Task, task)).toEqual({ at: changed });
});

it.each([
  '2031-03-04T25:00Z',
  '2031-03-04T24:01Z',
  '2031-03-04T05:60Z',
  '2031-03-04T05:06:61Z',
  '2031-03-04T05:06+24',
  '2031-03-04T05:06+2',
  '2031-03-04T05:06 CST',
  '2031-00-10',
  '2031-03-00',
  '2031-W53-1',
  '2031-366',
  '1234567',
  20310304,
])('refuses %p', (value) => {
  expect(() => field.date(value, 'at')).toThrow('at should be an ISO 8601 date');
});

it('agrees with Date on any instant and offset', () => {
  const instants = fc.date({
    min: new Date('0001-01-02'),
    max: new Date('9999-12-30'),
    noInvalidDate: true,
  });
  const offsets = fc.constantFrom('Z', '+00:00', '-09:30', '+14:00', '+0545');
  const agrees = (date, offset) => {
    const text = date.toISOString().replace('Z', offset);
    expect(field.date(text, 'at')).toEqual(new Date(text));
  };
  fc.assert(fc.property(instants, offsets, agrees), { seed: 1, numRuns: 300 });
});

it('writes a new value by its declaration, and a moved one with all its digits', () => {
  const all = ['2031-03-04T05:06:07.000001Z', '2031-03-04T05:06:07.000002Z'];
  const task = read({ all });
  task.all.reverse();
  Object.assign(task, { at: NEW, day: NEW });
  expect(toBody(Task, task)).toEqual({
    at: NEW.toISOString(),
    day: '2032-12-31',
    all: all.toReversed(),
  });
});
