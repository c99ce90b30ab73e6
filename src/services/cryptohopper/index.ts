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
export { Candle } from './dto/candle';
export { Hopper } from './dto/hopper';
export { Order } from './dto/order';
export { Orderbook, type PriceLevel } from './dto/orderbook';
export type { Payload } from './dto/payload';
export { Position } from './dto/position';
export { Ticker } from './dto/ticker';
export { User } from './dto/user';

export { BacktestStatus } from './enums/backtest-status';
export { Bucket } from './enums/bucket';
export { OAuthScope } from './enums/oauth-scope';
export { OrderType } from './enums/order-type';
export { Timeframe } from './enums/timeframe';

export type { OpenEnum } from 'paceline';
export type { QueryParams } from 'paceline';
export type { CallOptions } from 'paceline';
