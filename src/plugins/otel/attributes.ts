import type { Attributes } from '@opentelemetry/api';
import { SdkError } from '../../errors';
import type { TracedCall } from '../../events/telemetry';

/** Where a request goes. These take few values, so metrics can carry them. */
export function targetAttributes({ method, url }: TracedCall): Attributes {
  const { protocol, hostname, port } = new URL(url);
  return {
    'http.request.method': method,
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': Number(port || (protocol === 'https:' ? 443 : 80)),
  };
}

export function statusAttributes(status: number): Attributes {
  return {
    'http.response.status_code': status,
    ...(status >= 400 && { 'error.type': String(status) }),
  };
}

/** Never the message, which may quote anything. By the conventions a caller's abort is no error. */
export function errorAttributes(error: unknown, { signal }: TracedCall): Attributes {
  if (!(error instanceof SdkError)) return signal?.aborted ? {} : { 'error.type': '_OTHER' };
  return { ...(error.status > 0 && statusAttributes(error.status)), 'error.type': error.code };
}
