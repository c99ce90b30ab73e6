// Turning typed values back into what a server reads.
import { ConfigurationError } from '../errors/local-errors';
import { exactAt, stringifyJson } from '../support/json';
import { describeValue } from '../support/values';
import { toPlain } from './dto';
import { fieldOf, reading, type FieldType } from './reading';
import { toWire } from './wire';

/** Keeps a deep body, or a value that contains itself, from overflowing the stack. */
export const MAX_DEPTH = 200;
const WRITER = /* @__PURE__ */ Symbol.for('paceline.writer');

/** One value on its way to the server. */
export interface Outgoing {
  readonly value: unknown;
  /** What the server sent in its place, if anything. A change keeps that form. */
  readonly was: unknown;
  readonly path: string;
  readonly depth: number;
}

export type Writer = (outgoing: Outgoing, writing: Writing) => unknown;

/** A request's body, or the reply that a DTO's `toJSON()` stands for. */
export type WriteTarget = 'body' | 'reply';

/** Whether `value` is what parsing made of the server's long number. */
export const wasRoundedTo = (was: unknown, value: unknown): boolean =>
  typeof was === 'bigint' && Number(was) === value;

/** Collects what is wrong with a value, so that a union can try each of its members. */
export class Writing {
  readonly target: WriteTarget;
  readonly problems: [path: string, problem: string][] = [];
  /** How many of the value's properties were declared ones. */
  matches = 0;
  /** What unions have chosen so far, by value and then by union. */
  readonly choices: Map<unknown, Map<unknown, WriteTrial>>;

  constructor(target: WriteTarget, choices: Writing['choices'] = new Map()) {
    this.target = target;
    this.choices = choices;
  }

  /** Refuses a value, unless it is the server's own, which a lenient reading kept. */
  refuse({ value, was, path }: Outgoing, expected: string): unknown {
    const isSame = was === value || wasRoundedTo(was, value);
    if (isSame && was !== undefined) return toWire(was);
    this.problems.push([path, `must be ${expected}, got ${describeValue(value)}`]);
    return value;
  }
}

/** What a type made of a value, and how well it fitted. */
export interface WriteTrial {
  readonly result: unknown;
  readonly writing: Writing;
}

/** A part of `parent`'s value. `key` finds it in what the server sent. */
export function partOf(
  parent: Outgoing,
  name: string | number,
  value: unknown,
  key = name,
): Outgoing {
  const { was: holder, path, depth } = parent;
  if (depth >= MAX_DEPTH) {
    const root = path.split('.', 2).join('.');
    throw new ConfigurationError(root, `contains itself, or is over ${MAX_DEPTH} levels deep`);
  }
  const came = Object(holder) === holder && fieldOf(holder as object, key) !== undefined;
  const was = came ? exactAt(holder as object, key) : undefined;
  return { value, was, path: `${path}.${name}`, depth: depth + 1 };
}

/** A field type that also writes. `read` must be a function that nothing else uses. */
export function twoWay<T>(read: FieldType<T>, writer: Writer): FieldType<T> {
  (read as { [WRITER]?: Writer })[WRITER] = writer;
  return read;
}

/** What a strict reading makes of `wire`, as JSON. Nothing if it refuses it. */
function readAsJson(type: FieldType<unknown>, wire: unknown): string | undefined {
  const { tally } = reading;
  reading.tally = undefined;
  try {
    return toJsonText(type(wire, 'value'));
  } catch {
    return undefined;
  } finally {
    reading.tally = tally;
  }
}

const toJsonText = (value: unknown): string => stringifyJson(toPlain(value)) ?? '';

/** Whether `value` is still what was made of `was`, or is `was` itself because it did not fit. */
export function isUnchanged(type: FieldType<unknown>, value: unknown, was: unknown): boolean {
  if (was === undefined) return false;
  const json = readAsJson(type, was);
  return json === undefined ? value === was : json === toJsonText(value);
}

/** Whether `value` is already in the server's form, so that reading would not change it. */
const isWireForm = (type: FieldType<unknown>, value: unknown): boolean =>
  readAsJson(type, value) === toJsonText(value);

/** A function that only reads can still send what it read, or what reading would not change. */
function writeUnchanged(type: FieldType<unknown>): Writer {
  return ({ value, was, path }, writing) => {
    if (isUnchanged(type, value, was)) return toWire(was);
    if (isWireForm(type, value)) return toWire(value);
    writing.problems.push([path, 'has a type that only reads. Declare it with field.convert']);
    return value;
  };
}

export function writerOf(type: FieldType<unknown>): Writer {
  return (type as { [WRITER]?: Writer })[WRITER] ?? writeUnchanged(type);
}

/** How a value of your own is made from a field type's, and back. */
export interface Conversion<Base, T> {
  /** Makes your value. */
  read(value: Base): T;
  /** Undoes `read`. */
  write(value: T): Base;
}

export function convert<Base, T>(
  base: FieldType<Base>,
  conversion: Conversion<Base, T>,
): FieldType<T> {
  const type: FieldType<T> = (value, path) => {
    const before = reading.tally?.mismatches.length;
    const read = base(value, path);
    return reading.tally?.mismatches.length === before ? conversion.read(read) : (value as T);
  };
  return twoWay(type, (outgoing, writing) => {
    const { value, was } = outgoing;
    if (isUnchanged(type, value, was)) return toWire(was);
    // JSON may hold the value in the server's own form, as it does a URL.
    if (writing.target === 'reply' && isWireForm(type, value)) return value;
    const written = attempt(() => conversion.write(value as T));
    if (written === undefined) return writing.refuse(outgoing, 'a value that its write() takes');
    return writerOf(base)({ ...outgoing, value: written }, writing);
  });
}

/** A union hands each member's `write` the values of the other members too. */
function attempt<T>(write: () => T): T | undefined {
  try {
    return write();
  } catch (error) {
    if ((error as Error | undefined)?.name === 'TypeError') return undefined;
    throw error;
  }
}

/** @throws `ConfigurationError` that names the first value at fault. */
export function writeBody(writer: Writer, value: unknown): unknown {
  const writing = new Writing('body');
  const body = writer({ value, was: undefined, path: 'body', depth: 0 }, writing);
  const [first] = writing.problems;
  if (first) throw new ConfigurationError(...first);
  return body;
}
