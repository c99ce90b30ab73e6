import { field, type CallOptions, type QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { Backtest, BacktestLimits, StartedBacktest } from '../dto/backtest';
import { payload, type Payload } from '../dto/field-types';
import { checkBacktest, type BacktestParams, type BacktestWaitOptions, type Id } from '../params';
import { Resource } from './resource';

/** Backtests. Every call here, each poll included, draws on the `backtest` bucket. */
export class BacktestResource extends Resource {
  /** Starts a backtest and returns at once. Pass its `id` to {@link wait}. */
  async create(params: BacktestParams, options?: CallOptions): Promise<StartedBacktest> {
    checkBacktest(params, 'params');
    return this.send('backtest.create', field.dto(StartedBacktest), { params, options });
  }

  /** A backtest as it is now. */
  get(backtestId: Id, options?: CallOptions): Promise<Backtest> {
    return this.send('backtest.get', field.dto(Backtest), {
      required: { backtest_id: backtestId },
      options,
    });
  }

  /**
   * Polls a backtest until it has completed, failed or been cancelled, and returns it in each case.
   *
   * @throws `JobTimeoutError` at the time limit. The backtest runs on: wait again to resume.
   * @example
   * ```ts
   * const { id } = await client.backtest.create(params);
   * const backtest = await client.backtest.wait(id, { timeoutMs: 1_800_000 });
   * ```
   */
  wait(backtestId: Id, options?: BacktestWaitOptions): Promise<Backtest> {
    return this.dispatcher.waitForBacktest(backtestId, options);
  }

  /** The account's backtests. */
  list(params?: QueryParams, options?: CallOptions): Promise<Backtest[]> {
    return this.send('backtest.list', field.list(field.dto(Backtest)), { params, options });
  }

  /** Stops a backtest. */
  cancel(backtestId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('backtest.cancel', acknowledgement, {
      required: { backtest_id: backtestId },
      options,
    });
  }

  /** Runs a backtest again. */
  restart(backtestId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('backtest.restart', payload, {
      required: { backtest_id: backtestId },
      options,
    });
  }

  /** How many more backtests the account may run. */
  limits(options?: CallOptions): Promise<BacktestLimits> {
    return this.send('backtest.limits', field.dto(BacktestLimits), { options });
  }
}
