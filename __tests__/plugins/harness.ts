import { createClient, type ClientConfig } from 'paceline';
import { createTestApi, type TestApiOptions } from 'paceline/testing';

export { virtual } from '../helpers/service';

/** A client, an API in memory, and a way to make more clients of it. */
export function connect(apiOptions: TestApiOptions = {}, config: Partial<ClientConfig> = {}) {
  const api = createTestApi(apiOptions);
  const another = (own: Partial<ClientConfig> = {}) =>
    createClient({ baseUrl: api.url, axios: { adapter: api.adapter }, ...config, ...own });
  return { api, client: another(), another };
}

export const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export const spyLogger = () => ({ info: jest.fn(), warn: jest.fn(), error: jest.fn() });
