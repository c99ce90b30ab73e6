import { ConfigurationError } from '../errors/local-errors';
import { anyDigitsKept, exactAt, isLarge } from '../support/json';
import { isPlainObject } from '../support/values';

/** Also stops a body that contains itself. */
const MAX_DEPTH = 1000;

let anyDtoDeclared = false;

/** Until this is called, bodies need no search for DTOs. */
export function noteDeclaredDto(): void {
  anyDtoDeclared = true;
}

/** It runs for every body, so it copies only what it changes, and lists no keys. */
function convert(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) {
    throw new ConfigurationError(
      'body',
      `cannot be written as JSON: it contains itself, or is over ${MAX_DEPTH} levels deep`,
    );
  }
  const holder = value as Record<string, unknown>;
  let copy: typeof holder | undefined;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) {
      const child = convertChild(holder, at, value[at], depth);
      if (child !== undefined) (copy ??= value.slice() as unknown as typeof holder)[at] = child;
    }
  } else if (holder.constructor === Object || isPlainObject(value)) {
    // It is what this gives that will be sent, and the rest may well be circular.
    if (typeof holder.toJSON === 'function') return value;
    for (const key in holder) {
      const child = convertChild(holder, key, holder[key], depth);
      if (child !== undefined) (copy ??= { ...holder })[key] = child;
    }
  } else if (typeof holder['~toBody'] === 'function') return (holder['~toBody'] as () => unknown)();
  return copy ?? value;
}

/** What must take a child's place, if anything. */
function convertChild(
  holder: object,
  key: string | number,
  child: unknown,
  depth: number,
): unknown {
  if (typeof child !== 'object' && !isLarge(child)) return undefined;
  const converted = typeof child === 'object' ? convert(child, depth + 1) : exactAt(holder, key);
  return converted === child ? undefined : converted;
}

/**
 * A request's body with each declared DTO in the server's form, and each whole number that parsing
 * rounded as a bigint. A body that has neither is given back itself.
 */
export function toWire(body: unknown): unknown {
  return anyDtoDeclared || anyDigitsKept() ? convert(body, 0) : body;
}
