// The field types that hold another.
import { isPlainObject, isRecord } from '../support/values';
import * as plain from './fields';
import { mismatch, readAt, type FieldType } from './reading';
import { allowsForm, depthLimited } from './trials';
import { partOf, twoWay, writerOf } from './writing';

export function list<T>(item: FieldType<T>): FieldType<T[]> {
  return twoWay(plain.list(item), (outgoing, writing) => {
    const { value, was } = outgoing;
    if (!Array.isArray(value)) return writing.refuse(outgoing, 'an array');
    const write = writerOf(item);
    // An item that a lenient reading kept is still the server's own after it has been moved.
    const places = new Map(Array.isArray(was) ? was.map((each, index) => [each, index]) : []);
    return Array.from(value, (each: unknown, index) => {
      const place = Object(each) === each ? places.get(each) : undefined;
      return write(partOf(outgoing, index, each, place), writing);
    });
  });
}

export function map<T>(entry: FieldType<T>): FieldType<Record<string, T>> {
  const read: FieldType<Record<string, T>> = (value, path) => {
    // PHP writes an empty map as `[]`.
    if (Array.isArray(value) && value.length === 0 && allowsForm(value, {})) return {};
    if (!isRecord(value)) return mismatch(value, path, 'an object') ?? {};
    return Object.fromEntries(
      Object.keys(value).map((key) => [key, readAt(value, key, entry, `${path}.${key}`)]),
    );
  };
  return twoWay(read, (outgoing, writing) => {
    if (!isPlainObject(outgoing.value)) return writing.refuse(outgoing, 'a plain object');
    const write = writerOf(entry);
    return Object.fromEntries(
      Object.entries(outgoing.value)
        .filter(([, value]) => value !== undefined)
        .map(([key, value]) => [key, write(partOf(outgoing, key, value), writing)]),
    );
  });
}

export function nullable<T>(type: FieldType<T>): FieldType<T | null> {
  return twoWay(
    (value, path) => (value === null ? null : type(value, path)),
    (outgoing, writing) => (outgoing.value === null ? null : writerOf(type)(outgoing, writing)),
  );
}

export function lazy<T>(make: () => FieldType<T>): FieldType<T> {
  let type: FieldType<T> | undefined;
  return twoWay(
    depthLimited((value, path) => (type ??= make())(value, path)),
    (outgoing, writing) => writerOf((type ??= make()))(outgoing, writing),
  );
}
