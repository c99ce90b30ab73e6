import { Dto, field, type Fields } from 'paceline';
import { flag } from './flag';

/** A trading bot. */
export class Hopper extends Dto {
  /** Its id. */
  readonly id: string;
  /** Its name. */
  readonly name: string | null;
  /** The exchange that it trades on. */
  readonly exchange: string | null;
  /** Whether it is switched on. */
  readonly enabled: boolean | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.name = fields.optional('name', field.string);
    this.exchange = fields.optional('exchange', field.string);
    this.enabled = fields.optional('enabled', flag);
  }
}
