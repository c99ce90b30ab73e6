// Writing a DTO, or an object with a DTO's properties, under the server's names.
import { isRecord, tagOf } from '../support/values';
import { findRaw } from './dto';
import type { Property } from './properties';
import { fieldOf } from './reading';
import { partOf, writerOf, type Outgoing, type Writing } from './writing';

type WireField = [wireName: string, value: unknown];

const bare = (name: string): string => name.replace(/[-_]/g, '').toLowerCase();

const isEmpty = (value: unknown): boolean =>
  (Array.isArray(value) || tagOf(value) === 'Object') && Object.keys(value as object).length === 0;

/** Other properties are left out, as a copy of a wider DTO has many. A misspelt one would be lost. */
function refuseSlips(
  properties: readonly Property[],
  { value, path }: Outgoing,
  writing: Writing,
): void {
  for (const key of Object.keys(value as object)) {
    if (properties.some(({ name }) => name === key)) continue;
    const meant = properties.find(
      ({ name, wireName, readOnly }) =>
        !readOnly &&
        (wireName === key || bare(name) === bare(key)) &&
        fieldOf(value as object, name) === undefined,
    );
    if (meant)
      writing.problems.push([`${path}.${key}`, `is not a property. Did you mean ${meant.name}?`]);
  }
}

function restEntries(
  { name, type }: Property,
  properties: readonly Property[],
  whole: Outgoing,
  writing: Writing,
): WireField[] {
  const rest = {
    ...partOf(whole, name, fieldOf(whole.value as object, name) ?? {}),
    was: whole.was,
  };
  if (!isRecord(rest.value)) {
    writing.refuse(rest, 'an object');
    return [];
  }
  return Object.entries(rest.value).flatMap(([key, value]): WireField[] => {
    if (value === undefined) return [];
    const part = partOf(rest, key, value);
    if (properties.some((other) => !other.rest && other.wireName === key)) {
      writing.problems.push([part.path, 'has the name of a declared field']);
    }
    return [[key, writerOf(type)(part, writing)]];
  });
}

/** @param isPatch - Whether required properties may be left out too. */
export function writeProperties(
  properties: readonly Property[],
  outgoing: Outgoing,
  writing: Writing,
  isPatch = false,
): unknown {
  const { value: source } = outgoing;
  if (tagOf(source) !== 'Object') return writing.refuse(outgoing, 'an object');
  const raw = findRaw(source as object);
  const whole = raw ? { ...outgoing, was: raw } : outgoing;
  if (!raw) refuseSlips(properties, whole, writing);

  const entries = properties.flatMap((property): WireField[] => {
    const { name, wireName, type, optional, readOnly } = property;
    const value = fieldOf(source as object, name);
    if (value !== undefined) writing.matches++;
    if (readOnly && writing.target === 'body') return [];
    if (property.rest) return restEntries(property, properties, whole, writing);
    const part = partOf(whole, name, value, wireName);
    // A lenient reading makes a missing list empty. Sent back, that could clear the server's.
    const neverCame = raw && part.was === undefined && !optional && !property.writeOnly;
    if (neverCame && isEmpty(value)) return [];
    if (value !== undefined) return [[wireName, writerOf(type)(part, writing)]];
    const isHidden =
      writing.target === 'reply' ? property.writeOnly : raw && part.was === undefined;
    if (!optional && !isPatch && !isHidden) writing.problems.push([part.path, 'is required']);
    return [];
  });
  return Object.fromEntries(entries);
}
