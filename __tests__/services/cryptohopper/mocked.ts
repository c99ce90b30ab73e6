import MockAdapter from 'axios-mock-adapter';
import { CryptohopperService, type CryptohopperOptions } from 'paceline/cryptohopper';

export const TOKEN = 'a1b2c3d4e5'.repeat(4);
export const BASE_URL = 'https://api.cryptohopper.com/v1';

/** A client whose every request goes to the mock. */
export function mocked(options: CryptohopperOptions = {}) {
  const client = new CryptohopperService({ apiKey: TOKEN, ...options });
  const mock = new MockAdapter(client.http);
  const sent = () =>
    mock.history.map((config) => {
      const url = new URL(client.http.getUri(config));
      return {
        line: `${config.method.toUpperCase()} ${url.href.split('?')[0].replace(BASE_URL, '')}`,
        query: Object.fromEntries(url.searchParams),
        body: config.data ? JSON.parse(config.data) : undefined,
      };
    });
  return { client, mock, sent };
}
