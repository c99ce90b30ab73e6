import { PassThrough, type Readable } from 'node:stream';
import { Axios, AxiosHeaders, type InternalAxiosRequestConfig } from 'axios';
import { readBody, type WireRequest } from './request';

/** Has no defaults, so that a URL comes from the request's own config alone. */
const bareAxios = new Axios({});

/** Turns axios's config into the request that a server would have received. */
export async function toWireRequest(
  config: InternalAxiosRequestConfig,
  defaultOrigin: string,
): Promise<WireRequest> {
  const { baseURL, allowAbsoluteUrls, paramsSerializer, auth } = config;
  const target = { baseURL, url: config.url ?? '', allowAbsoluteUrls, paramsSerializer };
  const params: unknown = config.params;
  const url = new URL(bareAxios.getUri({ ...target, params }), defaultOrigin);
  url.hash = '';

  const headers: Record<string, string> = { host: url.host };
  for (const [name, value] of Object.entries(AxiosHeaders.from(config.headers).toJSON(true))) {
    headers[name.toLowerCase()] = String(value);
  }
  if (auth) {
    const credentials = Buffer.from(`${auth.username}:${auth.password}`);
    headers.authorization = `Basic ${credentials.toString('base64')}`;
  }

  const [rawBody, type] = await serialize(config.data);
  if (type) headers['content-type'] = type;
  if (rawBody.length > 0) headers['content-length'] = String(rawBody.length);
  return { method: (config.method ?? 'get').toUpperCase(), url, headers, rawBody };
}

/** A Node stream. Those of the form-data package know their content type. */
type Upload = Readable & { getHeaders?: () => Record<string, string> };

async function serialize(data: unknown): Promise<[bytes: Buffer, type?: string | null]> {
  if (data === undefined || data === null) return [Buffer.alloc(0)];
  if (typeof data === 'string') return [Buffer.from(data)];
  if (Buffer.isBuffer(data)) return [Buffer.from(data)];

  const stream = data as Upload;
  if (typeof stream.pipe === 'function') {
    // Piped, because old-style streams cannot be iterated.
    const copy = new PassThrough();
    stream.on('error', (error) => copy.destroy(error)).pipe(copy);
    return [await readBody(copy), stream.getHeaders?.()['content-type']];
  }

  const encoded = new Response(data as BodyInit);
  return [Buffer.from(await encoded.arrayBuffer()), encoded.headers.get('content-type')];
}
