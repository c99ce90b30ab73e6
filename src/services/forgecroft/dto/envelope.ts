import { field, Fields, isRecord, type FieldType } from 'paceline';

// The vendor documents no response, so each of the usual envelopes is accepted, and so is none.
const KEY_WRAPPERS = ['data', 'api_key', 'key'];
const LIST_WRAPPERS = ['data', 'api_keys', 'keys', 'items'];

/** The body and each wrapper inside it, from the outside in. */
export function layersOf(outer: Fields): Fields[] {
  // An object with a `scope_type` is the key itself, whatever else it holds.
  if ('scope_type' in outer.raw) return [outer];
  const wrapper = KEY_WRAPPERS.find((name) => isRecord(outer.raw[name]));
  return wrapper ? [outer, ...layersOf(outer.at(wrapper))] : [outer];
}

/** The object inside all the wrappers. */
export function unwrap(body: Fields): Fields {
  return layersOf(body).at(-1) ?? body;
}

/** A list, bare or in wrappers. */
export function wrappedList<T>(item: FieldType<T>): FieldType<T[]> {
  const read: FieldType<T[]> = (value, path) => {
    const wrapper = isRecord(value) && LIST_WRAPPERS.find((name) => name in value);
    if (!wrapper) return field.list(item)(value, path);
    // Some servers write an empty list as null.
    return new Fields(value, path).optional(wrapper, read) ?? [];
  };
  return read;
}
