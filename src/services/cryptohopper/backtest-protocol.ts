import {
  buildUrl,
  field,
  JobStatus,
  toJobStatus,
  type Fields,
  type Job,
  type JobProtocol,
  type JobUpdate,
} from 'paceline';
import { Backtest, StartedBacktest } from './dto/backtest';
import type { Id } from './params';
import type { RouteTable } from './routing/route-table';

/** The id goes in the URL itself, so that an error's `statusUrl` is enough to resume from. */
export function backtestUrl(routes: RouteTable, id: Id): string {
  const { path, rest } = routes.get('backtest.get').fill({ backtest_id: id });
  return buildUrl(path, rest);
}

function toUpdate(fields: Fields): JobUpdate {
  const backtest = new Backtest(fields);
  const status = toJobStatus(fields.get('status', field.string));
  const job = { id: backtest.id ?? undefined, type: 'backtest', status };
  if (status === `${JobStatus.SUCCESS}`) return { ...job, result: backtest };
  return status === `${JobStatus.FAILED}` ? { ...job, error: backtest } : job;
}

/** Presents a backtest as a job. Once finished, it is the job's `result` or its `error`. */
export function backtestProtocol(routes: RouteTable): JobProtocol {
  const readStart = routes.get('backtest.create').unwrap(field.dto(StartedBacktest));
  const readPoll = routes.get('backtest.get').unwrap(field.object(toUpdate));
  return {
    statusUrl: ({ data }) => backtestUrl(routes, readStart(data, 'response').id),
    read: ({ data }) => readPoll(data, 'response'),
    notFoundIsFinal: true,
  };
}

export function backtestOf(finished: Job): Backtest {
  return (finished.result ?? finished.error) as Backtest;
}
