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
