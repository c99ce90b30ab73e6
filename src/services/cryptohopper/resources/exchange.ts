import { field, type CallOptions } from 'paceline';
import { Candle, Orderbook, Ticker } from '../dto/market';
import { payload, payloads, type Payload } from '../dto/field-types';
import { checkCandleQuery, checkMarketQuery, type CandleQuery, type MarketQuery } from '../params';
import { Resource } from './resource';

/** Market data from the exchanges. */
export class ExchangeResource extends Resource {
  /** A market's latest prices. */
  async ticker(query: MarketQuery, options?: CallOptions): Promise<Ticker> {
    checkMarketQuery(query, 'query');
    return this.send('exchange.ticker', field.dto(Ticker), { params: query, options });
  }

  /** A market's price history. */
  async candles(query: CandleQuery, options?: CallOptions): Promise<Candle[]> {
    checkCandleQuery(query, 'query');
    return this.send('exchange.candles', field.list(field.dto(Candle)), { params: query, options });
  }

  /** A market's open bids and asks. */
  async orderbook(query: MarketQuery, options?: CallOptions): Promise<Orderbook> {
    checkMarketQuery(query, 'query');
    return this.send('exchange.orderbook', field.dto(Orderbook), { params: query, options });
  }

  /** The markets of an exchange. */
  markets(exchange: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('exchange.markets', payloads, { required: { exchange }, options });
  }

  /** The currencies of an exchange. */
  currencies(exchange: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('exchange.currencies', payloads, { required: { exchange }, options });
  }

  /** The supported exchanges. */
  exchanges(options?: CallOptions): Promise<Payload[]> {
    return this.send('exchange.exchanges', payloads, { options });
  }

  /** The rates between fiat currencies. */
  forexRates(options?: CallOptions): Promise<Payload> {
    return this.send('exchange.forexRates', payload, { options });
  }
}
