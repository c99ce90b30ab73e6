import { Dto, field, type Fields, type FieldType } from 'paceline';
import { flag } from './field-types';

/** The answer to a write that returns nothing. */
export class Acknowledgement extends Dto {
  /** The server's own word on the outcome, or null if it gave none. */
  readonly success: boolean | null;

  constructor(fields: Fields) {
    super(fields);
    this.success = fields.optional('success', flag);
  }

  /** What the server said, such as `Done.`, or null. */
  get message(): string | null {
    return typeof this.raw.message === 'string' ? this.raw.message : null;
  }
}

/** An empty answer will do: an error would suggest that a trade which went through did not. */
export const acknowledgement: FieldType<Acknowledgement> = (value, path) => {
  const isEmpty = Array.isArray(value) ? value.length === 0 : (value ?? '') === '';
  return field.dto(Acknowledgement)(isEmpty ? {} : value, path);
};
