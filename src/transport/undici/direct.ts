/*
 * With undici, a fifth of a call's CPU goes on axios's deep merge of the request with its defaults.
 * Where axios has nothing else to add, a shallow copy gives the adapter the same request.
 */
import axios, {
  AxiosHeaders,
  type AxiosAdapter,
  type AxiosInstance,
  type AxiosRequestConfig,
  type AxiosResponseHeaders,
  type InternalAxiosRequestConfig,
  type RawAxiosHeaders,
} from 'axios';
import type { Shortcut } from '../shortcut';

/** Defaults that axios does more with than to pass them on. */
const NEED_AXIOS = ['params', 'data', 'cancelToken', 'transitional'] as const;

/** As it was before any test could put a spy in its place. */
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is only compared
const { request } = axios.Axios.prototype;

function needsAxios(
  { defaults, interceptors }: AxiosInstance,
  config: AxiosRequestConfig,
): boolean {
  return (
    axios.Axios.prototype.request !== request ||
    interceptors.request.handlers?.some(Boolean) ||
    config.transformRequest !== undefined ||
    NEED_AXIOS.some((name) => defaults[name]) ||
    Object.keys(defaults.headers).some((name) => name !== 'common')
  );
}

export const sendDirectly: Shortcut = (http, config) => {
  if (needsAxios(http, config)) return undefined;
  const { defaults } = http;
  const headers = AxiosHeaders.concat(
    defaults.headers.common as RawAxiosHeaders,
    config.headers as RawAxiosHeaders,
  );
  // It has no prototype, as in axios, so that nothing put on `Object.prototype` becomes a setting.
  const merged = Object.assign(Object.create(null), defaults, config, {
    headers,
  }) as InternalAxiosRequestConfig;
  return (defaults.adapter as AxiosAdapter)(merged).then((response) => {
    // undici leaves the spaces at the end of a value.
    (response.headers as AxiosResponseHeaders).normalize(false);
    return response;
  });
};
