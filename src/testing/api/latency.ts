import { bound, type Check } from '../../checks/checks';
import type { TestRequest } from './request';

/** A delay in milliseconds, or a function that gives one for each request. */
export type TestLatency = number | ((request: TestRequest) => number);

/** Checks an option that is a {@link TestLatency}. */
export const latency: Check = (value, option) => {
  if (typeof value !== 'function') bound(value, option);
};

/** Turns a time that is fixed or a function of the request into a function with checked results. */
export function perRequestMs(
  option: string,
  value: TestLatency = 0,
): (request: TestRequest) => number {
  return (request) => {
    const ms = typeof value === 'function' ? value(request) : value;
    bound(ms, option);
    return ms;
  };
}
