/** The three rate limits, by the names that `getRateLimiter` and `bucketFor` use. */
export enum Bucket {
  /** 30 a minute, for all other calls. It is the service's default bucket. */
  NORMAL = 'default',
  /** 8 in 8 s, for `buy`, `sell` and `panic`. */
  ORDER = 'order',
  /** 1 in 2 s, for every backtest call. */
  BACKTEST = 'backtest',
}
