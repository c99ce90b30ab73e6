import { field, isRecord, type FieldType } from 'paceline';

/** An object of free keys. PHP writes an empty one as `[]`. */
export const dictionary: FieldType<Record<string, unknown>> = (value, path) =>
  Array.isArray(value) && value.length === 0 ? {} : field.record(value, path);

/** An object of free keys whose values have one type. Null values are left out. */
export function dictionaryOf<T>(type: FieldType<T>): FieldType<Record<string, T>> {
  return (value, path) =>
    Object.fromEntries(
      Object.entries(dictionary(value, path))
        .filter(([, entry]) => entry !== null)
        .map(([name, entry]) => [name, type(entry, `${path}.${name}`)]),
    );
}

/** A value that comes either bare or as the field `name` of an object. */
export function bareOrIn<T>(name: string, type: FieldType<T>): FieldType<T> {
  return (value, path) =>
    isRecord(value) && name in value ? type(value[name], `${path}.${name}`) : type(value, path);
}

/** A list that comes as its item when it has only one. */
export function oneOrMany<T>(item: FieldType<T>): FieldType<T[]> {
  return (value, path) =>
    Array.isArray(value) ? field.list(item)(value, path) : [item(value, path)];
}
