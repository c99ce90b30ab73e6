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
