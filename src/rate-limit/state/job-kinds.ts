import type { FieldType } from '../../dto/fields';
import * as field from '../../dto/fields';
import { InvalidStateError } from '../../errors';

/** How long one kind of job has taken, in saved state. */
export interface SavedJobKind {
  /** A hash of its name, or of the route that starts it. */
  kind: string;
  /** The latest jobs, oldest first. Each ended between two ages, in milliseconds. */
  spans: [number, number][];
}

const span: FieldType<[number, number]> = (value, path) => {
  const [runningMs = NaN, doneMs = NaN] = field.list(field.number)(value, path);
  if (runningMs >= 0 && runningMs <= doneMs && doneMs < Infinity) return [runningMs, doneMs];
  throw new InvalidStateError(`is corrupt: ${path} is not two ages in order`);
};

export const savedJobKinds: FieldType<SavedJobKind[]> = (value, path) =>
  field.list(
    field.object((fields) => ({
      kind: fields.get('kind', field.string),
      spans: fields.get('spans', field.list(span)),
    })),
  )(value, path);
