import axios from 'axios';
import { createTestApi, startTestApi, type TestApiOptions } from 'paceline/testing';
import { sleep } from '../helpers/promises';

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

const clientFor = (api) =>
  axios.create({
    baseURL: api.url,
    adapter: api.adapter ?? 'http',
    validateStatus: null,
    maxRedirects: 0,
    proxy: false,
  });

/** An API with no socket, and an axios instance that resolves on any status. */
export function inMemory(options?: TestApiOptions) {
  const api = createTestApi(options);
  return { api, http: clientFor(api) };
}

/** The same on a real port, closed after the test. */
export async function onSocket(options?: TestApiOptions) {
  const api = await startTestApi(options);
  servers.push(api);
  return { api, http: clientFor(api) };
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 4000) throw new Error(`Never true: ${condition}`);
    await sleep(5);
  }
}
