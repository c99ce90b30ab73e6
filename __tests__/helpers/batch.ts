import type { ServiceOptions } from 'paceline';
import type { TestApiOptions } from 'paceline/testing';
import { times } from './promises';
import { setUp } from './service';

/** As `setUp`, with a round trip of 60 ms and no log. */
export const setUpRemote = (api: TestApiOptions = {}, options: Partial<ServiceOptions> = {}) =>
  setUp({ latencyInMs: 30, latencyOutMs: 30, ...api }, { logger: {}, ...options });

/** Makes calls all at once. Gives the errors of those that failed, and the time until the last ended. */
export async function batch(count: number, call: (index: number) => Promise<unknown>) {
  const startedAt = performance.now();
  const results = await Promise.allSettled(times(count, call));
  const errors = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  return { errors, lost: errors.length, ms: Math.round(performance.now() - startedAt) };
}

/** As `batch`, for the same plain call each time. It fails the test if one is lost. */
export async function timeOf(service, count: number, options = {}) {
  const { errors, ms } = await batch(count, () => service.get('/x', options));
  expect(errors).toEqual([]);
  return ms;
}
