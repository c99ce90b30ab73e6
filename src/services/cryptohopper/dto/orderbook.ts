import { Dto, field, type Fields, type FieldType } from 'paceline';

/** One line of an order book. */
export type PriceLevel = [price: number, amount: number];

const priceLevel: FieldType<PriceLevel> = (value, path) => {
  const [price, amount] = field.list(field.unknown)(value, path);
  return [field.number(price, `${path}.0`), field.number(amount, `${path}.1`)];
};

/** A market's open orders. */
export class Orderbook extends Dto {
  /** The offers to buy. */
  readonly bids: PriceLevel[];
  /** The offers to sell. */
  readonly asks: PriceLevel[];

  constructor(fields: Fields) {
    super(fields);
    this.bids = fields.get('bids', field.list(priceLevel));
    this.asks = fields.get('asks', field.list(priceLevel));
  }
}
