import { Dto, field, type Fields } from 'paceline';

/** Anything that the API sends as `{ id, type, attributes }`. */
export abstract class Resource extends Dto {
  /** Its UUID. */
  readonly id: string;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
  }
}
