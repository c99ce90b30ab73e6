import axios, { type InternalAxiosRequestConfig } from 'axios';
import type { Dispatcher } from 'undici';
import { ConfigurationError } from '../../errors';
import { ACCEPT_ENCODING } from '../decoders';
import { toUpload } from './upload';

/** To ignore one of these would send the request by another route than was asked for. */
const ROUTE_SETTINGS = ['proxy', 'httpAgent', 'httpsAgent', 'socketPath', 'lookup'] as const;
const BELOW_BASE = /^\/(?!\/)/;

/** It has no defaults, so `getUri` has little to merge. */
const bareAxios = new axios.Axios({});

function urlOf(config: InternalAxiosRequestConfig): URL {
  const { baseURL, url = '', paramsSerializer, allowAbsoluteUrls } = config;
  const params: unknown = config.params;
  // `getUri` is slow, and the common case needs none of it.
  if (!params && BELOW_BASE.test(url) && baseURL?.endsWith('/') === false) {
    return new URL(baseURL + url);
  }
  return new URL(bareAxios.getUri({ baseURL, url, params, paramsSerializer, allowAbsoluteUrls }));
}

/** An axios request, as undici takes it. */
export function toDispatchOptions(config: InternalAxiosRequestConfig): Dispatcher.DispatchOptions {
  const unusable = ROUTE_SETTINGS.find((name) => config[name]);
  if (unusable) {
    throw new ConfigurationError(
      `axios.${unusable}`,
      'has no effect with undici: give createUndiciAdapter a dispatcher in its place',
    );
  }
  const { origin, pathname, search } = urlOf(config);
  const headers: Record<string, string | string[]> = { 'accept-encoding': ACCEPT_ENCODING };
  for (const [name, value] of Object.entries(config.headers) as [string, unknown][]) {
    if (value === false || value === null || value === undefined)
      delete headers[name.toLowerCase()];
    else headers[name.toLowerCase()] = value as string | string[];
  }
  // undici frames the body itself, and refuses to be told how.
  delete headers['transfer-encoding'];
  if (config.auth) {
    const { username = '', password = '' } = config.auth;
    headers.authorization = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
  }
  const upload = toUpload(config, Number(headers['content-length']) || undefined);
  if (upload?.contentType) headers['content-type'] = upload.contentType;
  if (upload?.length !== undefined) headers['content-length'] = String(upload.length);
  const method = config.method?.toUpperCase() ?? 'GET';
  return { origin, path: pathname + search, method, headers, body: upload?.body };
}
