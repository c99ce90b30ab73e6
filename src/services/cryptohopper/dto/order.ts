import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { OrderType } from '../enums/order-type';

/** An order that a hopper placed. */
export class Order extends Dto {
  /** Its id. */
  readonly id: string | null;
  /** The hopper that placed it. */
  readonly hopperId: string | null;
  /** Such as `BTC/USDT`. */
  readonly market: string | null;
  /** Its side. */
  readonly type: OpenEnum<OrderType> | null;
  /** How much it trades. */
  readonly amount: number | null;
  /** Its price. */
  readonly price: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.optional('id', field.string);
    this.hopperId = fields.optional('hopper_id', field.string);
    this.market = fields.optional('market', field.string) ?? fields.optional('pair', field.string);
    this.type =
      fields.optional('type', field.string) ?? fields.optional('order_type', field.string);
    this.amount = fields.optional('amount', field.number);
    this.price = fields.optional('price', field.number) ?? fields.optional('rate', field.number);
  }
}
