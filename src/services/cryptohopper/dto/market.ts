import { Dto, field, Fields, type FieldType } from 'paceline';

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

/** 1973 in milliseconds, and the year 5138 in seconds. */
const SMALLEST_EPOCH_MS = 1e11;

/** A market's prices over one timeframe. */
export class Candle extends Dto {
  /** Its time, as the server gave it. */
  readonly time: number;
  /** `time` as a date. The unit is undocumented, so its size decides: seconds or milliseconds. */
  readonly date: Date;
  /** The first price. */
  readonly open: number | null;
  /** The highest price. */
  readonly high: number | null;
  /** The lowest price. */
  readonly low: number | null;
  /** The last price. */
  readonly close: number | null;
  /** The volume traded. */
  readonly volume: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.time = fields.get(
      'date' in fields.raw && !('time' in fields.raw) ? 'date' : 'time',
      field.number,
    );
    this.date = new Date(this.time < SMALLEST_EPOCH_MS ? this.time * 1000 : this.time);
    this.open = fields.optional('open', field.number);
    this.high = fields.optional('high', field.number);
    this.low = fields.optional('low', field.number);
    this.close = fields.optional('close', field.number);
    this.volume = fields.optional('volume', field.number);
  }
}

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
