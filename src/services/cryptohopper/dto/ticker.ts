import { Dto, field, type Fields } from 'paceline';

/** A market's latest prices. */
export class Ticker extends Dto {
  /** Such as `BTC/USDT`. */
  readonly market: string | null;
  /** The price of the last trade. */
  readonly last: number | null;
  /** The highest bid. */
  readonly bid: number | null;
  /** The lowest ask. */
  readonly ask: number | null;
  /** The volume traded. */
  readonly volume: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.market = fields.optional('market', field.string);
    this.last = fields.optional('last', field.number);
    this.bid = fields.optional('bid', field.number);
    this.ask = fields.optional('ask', field.number);
    this.volume = fields.optional('volume', field.number);
  }
}
