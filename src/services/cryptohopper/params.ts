import {
  check,
  isPlainObject,
  type Check,
  type FetchResultsOptions,
  type OpenEnum,
  type QueryParams,
} from 'paceline';
import type { Timeframe } from './enums';

/** An id. The API uses numbers and strings alike. */
export type Id = string | number;

/** Fields of a request by their names on the wire, which the vendor does not list in full. */
export type BodyParams = Readonly<Record<string, unknown>>;

/** Narrows `hoppers.list`. */
export interface HopperFilter extends QueryParams {
  /** Only the hoppers on this exchange. */
  exchange?: string | undefined;
}

/** A buy or sell order. Further fields are sent as they are. */
export interface TradeParams extends BodyParams {
  /** The hopper that trades. */
  hopper_id: Id;
  /** Such as `BTC/USDT`. */
  market: string;
  /** How much to trade. A string keeps every digit. */
  amount?: number | string | undefined;
  /** The price. A string keeps every digit. */
  price?: number | string | undefined;
}

/** A market on an exchange. */
export interface MarketQuery {
  /** Such as `binance`. */
  exchange: string;
  /** Such as `BTC/USDT`. */
  market: string;
}

/** A stretch of a market's history. */
export interface CandleQuery extends MarketQuery {
  /** The length of one candle. */
  timeframe: OpenEnum<Timeframe>;
  /** The start, in the unit of `Candle.time`. */
  from?: number | undefined;
  /** The end, in the unit of `Candle.time`. */
  to?: number | undefined;
}

/** What to backtest. Further fields are sent as they are. */
export interface BacktestParams extends BodyParams {
  /** The hopper whose configuration is tested. */
  hopper_id: Id;
  /** The first day, as `YYYY-MM-DD`. */
  start_date?: string | undefined;
  /** The last day, as `YYYY-MM-DD`. */
  end_date?: string | undefined;
}

/** How to wait for a backtest. Default: a poll every 5 s, for 10 minutes. */
export type BacktestWaitOptions = Omit<FetchResultsOptions, 'protocol' | 'query'>;

export const checkParams: Check = check.rule('an object of parameters', isPlainObject);

export const checkId: Check = check.rule('a non-empty string or a whole number', (id) =>
  // Past 2^53 a number has lost digits, and would name something else.
  typeof id === 'string' ? id.trim() !== '' : Number.isSafeInteger(id),
);

/** JSON writes NaN as null, which the server might read as "any amount" or "any price". */
const checkQuantity = check.rule(
  'a number above 0, or a decimal string of one',
  (value) =>
    (typeof value === 'string' ? /^\d+(\.\d+)?$/.test(value) : Number.isFinite(value)) &&
    Number(value) > 0,
);

const checkDay = check.rule(
  'a day as YYYY-MM-DD',
  // The round trip also catches 30 February, which `Date` rolls into March.
  (day) => typeof day === 'string' && new Date(day).toJSON()?.slice(0, 10) === day,
);

function paramsWith(required: Record<string, Check>, optional: Record<string, Check> = {}): Check {
  const checkFields = check.shape(
    { ...required, ...optional },
    { open: true, required: Object.keys(required) },
  );
  return (params, option) => {
    checkParams(params, option);
    checkFields(params, option);
  };
}

export const checkTrade: Check = paramsWith(
  { hopper_id: checkId, market: check.text },
  { amount: checkQuantity, price: checkQuantity },
);
export const checkMarketQuery: Check = paramsWith({ exchange: check.text, market: check.text });
export const checkCandleQuery: Check = paramsWith(
  { exchange: check.text, market: check.text, timeframe: check.text },
  { from: check.count, to: check.count },
);
export const checkBacktest: Check = paramsWith(
  { hopper_id: checkId },
  { start_date: checkDay, end_date: checkDay },
);
