// Reading that collects mismatches in place of throwing the first.
import type { ResponseIssue } from '../errors/result-errors';
import { mismatch, reading, toShapeError, type FieldType } from './reading';
import { FitTally, type Trial } from './tally';
import { MAX_DEPTH, twoWay, writerOf } from './writing';

/** @param choices - Given when a union tries a member. */
export function tryReading(
  type: FieldType<unknown>,
  value: unknown,
  path: string,
  choices?: FitTally['choices'],
): Trial {
  const outer = reading.tally;
  const tally = (reading.tally = new FitTally(outer?.place, choices));
  try {
    return { result: tally.read(type, value, path), tally };
  } finally {
    reading.tally = outer;
  }
}

/** Makes a trial count in the reading around it. A strict reading throws its first mismatch. */
export function adopt({ result, tally }: Trial): unknown {
  const outer = reading.tally;
  const [first] = tally.mismatches;
  if (outer) {
    tally.mismatches.forEach((each) => outer.note(each));
    outer.matches += tally.matches;
    outer.conversions += tally.conversions;
  } else if (first) throw toShapeError(first.path, first.message);
  return result;
}

/**
 * Counts a conversion against the member that a union is trying. There "007" is text and never 7.
 *
 * @param isOwnForm - Whether the value came in its type's own form, and needed no conversion.
 */
export function allowsForm(value: unknown, result: unknown, isOwnForm = value === result): boolean {
  const { tally } = reading;
  if (!tally?.choices || isOwnForm) return true;
  tally.conversions++;
  return typeof result === 'string' || typeof value !== 'string' || !/^-?0\d/.test(value);
}

/** Reads a value so that its mismatches are put down to `place`, unless it is in a DTO's field. */
export function readIn<T>(place: string, type: FieldType<T>, value: unknown, path: string): T {
  const { tally } = reading;
  if (!tally) return type(value, path);
  const outer = tally.place;
  tally.place = outer ?? place;
  try {
    return type(value, path);
  } finally {
    tally.place = outer;
  }
}

let depth = 0;

/** For a type that may hold itself. */
export function depthLimited<T>(type: FieldType<T>): FieldType<T> {
  return (value, path) => {
    if (depth >= MAX_DEPTH) {
      return mismatch(value, path, `at most ${MAX_DEPTH} levels deep`, 'more levels');
    }
    depth++;
    try {
      return type(value, path);
    } finally {
      depth--;
    }
  };
}

export function lenient<T>(
  type: FieldType<T>,
  onMismatch?: (issue: ResponseIssue) => void,
): FieldType<T> {
  const read: FieldType<T> = (value, root) => {
    const { result, tally } = tryReading(type, value, root);
    const topics = new Set<string>();
    for (const { path, message, place } of tally.mismatches) {
      // The same fault in each item of a list is one fault.
      const topic = `${place ?? path.replace(/\.\d+/g, '')} ${message.replace(/, got .*/s, '')}`;
      if (topics.has(topic)) continue;
      topics.add(topic);
      if (onMismatch) onMismatch({ path, message });
      else reading.source?.report(topic, path, message);
    }
    return result as T;
  };
  return twoWay(read, writerOf(type));
}
