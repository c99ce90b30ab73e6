import { Dto, field, Fields } from 'paceline';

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
    this.market =
      fields.optional('market', field.string) ?? fields.optional('currencyPair', field.string);
    this.last = fields.optional('last', field.number);
    this.bid = fields.optional('bid', field.number) ?? fields.optional('highestBid', field.number);
    this.ask = fields.optional('ask', field.number) ?? fields.optional('lowestAsk', field.number);
    this.volume =
      fields.optional('volume', field.number) ?? fields.optional('baseVolume', field.number);
  }

  /** The volume in the quote currency, where the server gives it. */
  get quoteVolume(): number | null {
    return new Fields(this.raw).optional('quoteVolume', field.number);
  }
}
