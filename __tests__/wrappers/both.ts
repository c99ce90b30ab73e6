import axios, { type AxiosAdapter } from 'axios';
import { paceAxios, type PacedCallOptions, type PacingOptions } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';

const BASE_URL = 'https://api.test';

/** A `fetch` that answers from an axios adapter, such as that of an API in memory. */
export function fetchOver(adapter: AxiosAdapter): typeof fetch {
  const http = axios.create({ adapter, validateStatus: null, responseType: 'text' });
  return async (input, { method, headers, body, signal } = {}) => {
    const fields = Object.fromEntries(new Headers(headers));
    const config = { url: String(input), method, headers: fields, data: body, signal };
    const response = await http.request(config);
    return new Response(response.data, {
      status: response.status,
      headers: { ...response.headers },
    });
  };
}

function overFetch(adapter: AxiosAdapter, options?: PacingOptions) {
  const client = createPacedFetch({ ...options, fetch: fetchOver(adapter) });
  const send = async (path: string, data?: object, call: PacedCallOptions = {}) => {
    const headers = { 'content-type': 'application/json' };
    const init = data && { method: 'POST', headers, body: JSON.stringify(data) };
    const response = await client.with(call)(BASE_URL + path, init);
    await response.text();
    return { status: response.status, headers: Object.fromEntries(response.headers) };
  };
  return { client, send };
}

function overAxios(adapter: AxiosAdapter, options?: PacingOptions) {
  const defaults = { baseURL: BASE_URL, adapter, validateStatus: null };
  const client = paceAxios(axios.create(defaults), options);
  const send = (path: string, data?: object, call: PacedCallOptions = {}) =>
    data ? client.with(call).post(path, data) : client.with(call).get(path);
  return { client, send };
}

/** For `describe.each`. `send` makes a GET, or a POST of `data`, and resolves for any status. */
export const WRAPPERS = [
  ['the paced fetch', overFetch],
  ['paceAxios', overAxios],
] as const;
