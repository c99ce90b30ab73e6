/** The states of a backtest. Only `completed` and `failed` are documented. */
export enum BacktestStatus {
  /** Under way. */
  RUNNING = 'running',
  /** Finished, with a result. */
  COMPLETED = 'completed',
  /** Finished, without one. */
  FAILED = 'failed',
  /** Stopped before its end. */
  CANCELLED = 'cancelled',
}

/** The three rate limits, by the names that `getRateLimiter` and `bucketFor` use. */
export enum Bucket {
  /** 30 a minute, for all other calls. It is the service's default bucket. */
  NORMAL = 'default',
  /** 8 in 8 s, for `buy`, `sell` and `panic`. */
  ORDER = 'order',
  /** 1 in 2 s, for every backtest call. */
  BACKTEST = 'backtest',
}

/** What an access token may be granted. */
export enum OAuthScope {
  /** Reading. */
  READ = 'read',
  /** Changing hoppers and their settings. */
  MANAGE = 'manage',
  /** `buy`, `sell` and `panic`. */
  TRADE = 'trade',
  /** The account's profile. */
  USER = 'user',
  /** Notifications. */
  NOTIFICATIONS = 'notifications',
}

/** The sides of an order. */
export enum OrderType {
  /** A purchase. */
  BUY = 'buy',
  /** A sale. */
  SELL = 'sell',
}

/** The documented lengths of a candle. */
export enum Timeframe {
  /** A minute. */
  ONE_MINUTE = '1m',
  /** Five minutes. */
  FIVE_MINUTES = '5m',
  /** An hour. */
  ONE_HOUR = '1h',
  /** A day. */
  ONE_DAY = '1d',
}
