/**
 * The Cryptohopper Public API v1.
 * @module paceline/cryptohopper
 */
export { CryptohopperService } from './cryptohopper-service';
export {
  CryptohopperError,
  isCryptohopperError,
  type CryptohopperErrorCode,
  type CryptohopperErrorInit,
  type KnownCryptohopperErrorCode,
} from './errors';
export type { CryptohopperOptions } from './options';
export type {
  BacktestParams,
  BacktestWaitOptions,
  BodyParams,
  CandleQuery,
  HopperFilter,
  Id,
  MarketQuery,
  TradeParams,
} from './params';
export type * from './resources';
export type { Resource } from './resources/resource';

export { DEFAULT_ROUTES, type Operation } from './routing/default-routes';
export type { RouteDefinition, RouteLine } from './routing/route';
export type { RouteOverrides } from './routing/route-table';

export { Acknowledgement } from './dto/acknowledgement';
export { Backtest, BacktestLimits, StartedBacktest } from './dto/backtest';
export { Candle, Orderbook, type PriceLevel, Ticker } from './dto/market';
export { Hopper, Order, Position } from './dto/trading';
export type { Payload } from './dto/field-types';
export { User } from './dto/user';

export { BacktestStatus, Bucket, OAuthScope, OrderType, Timeframe } from './enums';

export type { OpenEnum } from 'paceline';
export type { QueryParams } from 'paceline';
export type { CallOptions } from 'paceline';
