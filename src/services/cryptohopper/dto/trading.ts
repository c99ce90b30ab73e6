import { Dto, field, Fields, type OpenEnum } from 'paceline';
import type { OrderType } from '../enums';
import { flag } from './field-types';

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
