import { anyDigitsKept, exactAt } from '../support/json';
import { isPlainObject } from '../support/values';

/** Deeper data is left to `JSON.stringify`, which says what is wrong with it. */
const MAX_DEPTH = 1000;

let anyDtoDeclared = false;

/** Until this is called, bodies need no search for DTOs. */
export function noteDeclaredDto(): void {
  anyDtoDeclared = true;
}

function convert(value: unknown, parents: unknown[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { '~toBody': toBody } = value as { '~toBody'?: unknown };
  if (typeof toBody === 'function') return toBody.call(value) as unknown;
  const isList = Array.isArray(value);
  if (!isList && !isPlainObject(value)) return value;
  if (parents.length > MAX_DEPTH || parents.includes(value)) return value;
  parents.push(value);
  const holder = value as Record<string, unknown>;
  let copy: typeof holder | undefined;
  for (const key of isList ? value.keys() : Object.keys(value)) {
    const child = convert(exactAt(holder, key), parents);
    if (Object.is(child, holder[key])) continue;
    copy ??= (isList ? value.slice() : { ...holder }) as typeof holder;
    copy[key] = child;
  }
  parents.pop();
  return copy ?? value;
}

/**
 * A request's body with each declared DTO in the server's form, and each whole number that parsing
 * rounded as a bigint. A body that has neither is given back itself.
 */
export function toWire(body: unknown): unknown {
  return anyDtoDeclared || anyDigitsKept() ? convert(body, []) : body;
}
