// What the tests share with their child processes, which have no Jest.
import { setTimeout as delay } from 'node:timers/promises';
import type { ServiceOptions } from 'paceline';
import { createUndiciAdapter } from 'paceline/undici';

export type Options = Partial<ServiceOptions>;

/** Each way that a service can send, as the options that choose it. */
export const TRANSPORTS = {
  http: (): Options => ({}),
  undici: (): Options => ({ axios: { adapter: createUndiciAdapter() } }),
  fetch: (): Options => ({ fetch: (url, init) => fetch(url, init) }),
};
export type TransportName = keyof typeof TRANSPORTS;

export async function until(condition: () => boolean) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 2000) throw new Error(`Never came true: ${condition}`);
    await delay(5);
  }
}
