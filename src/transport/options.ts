import type { CreateAxiosDefaults } from 'axios';
import type { RequestContext } from '../http/request';

/** A function that works as `fetch` does. */
export type FetchLike = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

/** Takes the place of the network. */
export interface Transport {
  /** Answers one request. Its `url` holds the query. */
  execute(context: RequestContext): Promise<Response>;
}

/** Takes the place of `JSON`. */
export interface JsonCodec {
  /** Reads a response's body. */
  parse?: ((text: string) => unknown) | undefined;
  /** Writes a request's body. */
  stringify?: ((value: unknown) => string | undefined) | undefined;
}

/** The axios settings that a service leaves to you: agents, proxy, adapter and the like. */
export type AxiosOptions = {
  [
    Name in Exclude<
      keyof CreateAxiosDefaults,
      | 'baseURL'
      | 'timeout'
      | 'maxRedirects'
      | 'maxContentLength'
      | 'responseType'
      | 'validateStatus'
      | 'transformRequest'
      | 'transformResponse'
      | 'paramsSerializer'
    >
  ]?: CreateAxiosDefaults<unknown>[Name] | undefined;
};

/** The axios settings that a service sets for itself, and so ignores. */
export const OVERRIDDEN_SETTINGS: readonly string[] = [
  'baseURL',
  'maxRedirects',
  'maxContentLength',
  'responseType',
  'validateStatus',
  'transformRequest',
  'transformResponse',
  'paramsSerializer',
] satisfies Exclude<keyof CreateAxiosDefaults, keyof AxiosOptions>[];

/** The options that choose what sends a request. */
export interface AdapterOptions {
  axios?: AxiosOptions | undefined;
  fetch?: FetchLike | undefined;
  transport?: Transport | undefined;
}
