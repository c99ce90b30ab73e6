import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { BacktestStatus } from '../enums';

/** A backtest. The fields of its result are undocumented: read them from `raw`. */
export class Backtest extends Dto {
  /** Its id. */
  readonly id: string | null;
  /** How far it has come. */
  readonly status: OpenEnum<BacktestStatus> | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.optional('id', field.string);
    this.status = fields.optional('status', field.string);
  }
}

/** A backtest that was just started. */
export class StartedBacktest extends Backtest {
  /** The id to wait on. */
  override readonly id: string;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
  }
}

/** The account's quota of backtests. */
export class BacktestLimits extends Dto {
  /** How many are left. */
  readonly remaining: number | null;
  /** How many it allows. */
  readonly limit: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.remaining = fields.optional('remaining', field.number);
    this.limit = fields.optional('limit', field.number);
  }
}
