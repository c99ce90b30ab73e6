import { Dto, field, Fields } from 'paceline';

/** A coin that a hopper holds. */
export class Position extends Dto {
  /** Its id, where the server gives one. */
  readonly id: string | null;
  /** The hopper that holds it. */
  readonly hopperId: string | null;
  /** Such as `BTC`. */
  readonly coin: string | null;
  /** How much is held. */
  readonly amount: number | null;
  /** Its rate. */
  readonly rate: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.optional('id', field.string);
    this.hopperId = fields.optional('hopper_id', field.string);
    this.coin = fields.optional('coin', field.string) ?? fields.optional('currency', field.string);
    this.amount = fields.optional('amount', field.number);
    this.rate = fields.optional('rate', field.number);
  }

  /** Such as `BTC/USDT`, where the server gives it. */
  get market(): string | null {
    return new Fields(this.raw).optional('pair', field.string);
  }
}
