import { setUp } from '../helpers/service';

/** An API whose jobs take `body.ms`, with the README's way to run one. */
export function setUpJobs(apiOptions: Record<string, object> = {}, options = {}, Type?) {
  const jobs = { durationMs: ({ body }) => body.ms, ...apiOptions.jobs };
  const run = setUp({ ...apiOptions, jobs }, options, Type);
  const submit = async (ms, service = run.service) =>
    service.parseStatusUrl(await service.makeRequest('POST', '/jobs', { ms }));
  /** Runs a job alone, and gives its polls and how late its end was seen. */
  const time = async (ms, fetchOptions = {}, service = run.service) => {
    const [startedAt, before] = [run.elapsed(), service.getStats().polls];
    await service.fetchResults(await submit(ms, service), fetchOptions);
    return { polls: service.getStats().polls - before, lateMs: run.elapsed() - startedAt - ms };
  };
  const timeEach = async (durations, fetchOptions = {}) => {
    const runs = [];
    for (const ms of durations) runs.push(await time(ms, fetchOptions));
    return runs;
  };
  return { ...run, submit, time, timeEach };
}

export const mean = (runs, name) => runs.reduce((sum, run) => sum + run[name], 0) / runs.length;
