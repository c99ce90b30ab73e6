import {
  ApiError,
  defineErrorKind,
  InvalidResponseError,
  isRecord,
  JobTimeoutError,
  markAs,
  SdkError,
  TimeoutError,
  TransportError,
  type HttpResponse,
  type SdkErrorInit,
} from 'paceline';

/** The vendor's catalog of codes. */
export type KnownCryptohopperErrorCode =
  | 'VALIDATION_ERROR'
  | 'UNAUTHORIZED'
  | 'DEVICE_UNAUTHORIZED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'RATE_LIMITED'
  | 'SERVER_ERROR'
  | 'SERVICE_UNAVAILABLE'
  | 'NETWORK_ERROR'
  | 'TIMEOUT'
  | 'UNKNOWN';

/** A code of the catalog, or a newer one. */
export type CryptohopperErrorCode = KnownCryptohopperErrorCode | (string & {});

/** What a {@link CryptohopperError} is built from. */
export interface CryptohopperErrorInit extends SdkErrorInit {
  /** The server's diagnostic number. */
  serverCode?: number | undefined;
  /** The caller's address, as the server saw it. */
  ipAddress?: string | undefined;
}

/**
 * Any failure of the server or the network. Each also keeps its class in Paceline's tree, so a 429
 * is both this and a `RateLimitError`.
 */
export class CryptohopperError extends SdkError {
  static {
    defineErrorKind(this, 'CryptohopperError', 'cryptohopper');
  }

  /** The cause, from the vendor's catalog. */
  declare code: CryptohopperErrorCode;
  /** The server's diagnostic number, where it gives one. */
  readonly serverCode: number | undefined;
  /** The caller's address as the server saw it, to compare with the app's allowlist. */
  readonly ipAddress: string | undefined;

  constructor(message: string, init: CryptohopperErrorInit = {}) {
    super(message, init);
    this.serverCode = init.serverCode;
    this.ipAddress = init.ipAddress;
  }
}

/** Whether this is a {@link CryptohopperError}. */
export function isCryptohopperError(error: unknown): error is CryptohopperError {
  return error instanceof CryptohopperError;
}

/** Where the catalog differs from Paceline's own codes. Its `TIMEOUT` is the client's alone. */
const CODE_BY_STATUS: Readonly<Record<number, KnownCryptohopperErrorCode>> = {
  402: 'DEVICE_UNAUTHORIZED',
  408: 'UNKNOWN',
};

/** A 2xx response whose body reports a failure, as the failed response that it stands for. */
export function failureIn(response: HttpResponse): HttpResponse | undefined {
  const { ok, data } = response;
  if (!ok || !isRecord(data) || !('status' in data)) return undefined;
  if (!data.error || data.error === '0') return undefined;
  const stated = Number(data.status);
  const status = stated >= 400 && stated < 600 ? stated : response.status;
  return { ...response, ok: false, status, statusText: '' };
}

/** The body is flat in most of the vendor's sources, and nested under `error` in one. */
function detailsOf({ status, code: ownCode, responseBody }: ApiError): CryptohopperErrorInit {
  const body = isRecord(responseBody) ? responseBody : {};
  const { code, ip_address: address } = isRecord(body.error) ? { ...body, ...body.error } : body;
  const known = CODE_BY_STATUS[status] ?? ownCode;
  const isWord = typeof code === 'string' && /^[A-Z][A-Z\d_]*$/.test(code);
  return {
    code: known === 'UNKNOWN' && isWord ? code : known,
    // 0 stands for none.
    serverCode: Number(code) || undefined,
    ipAddress: typeof address === 'string' ? address : undefined,
  };
}

/** Marks the error in place. Building a new one would lose what its class adds. */
export function toCryptohopperError(error: SdkError): SdkError {
  const mark = (details?: CryptohopperErrorInit): SdkError =>
    Object.assign(markAs(error, CryptohopperError), details);

  if (error instanceof ApiError) return mark(detailsOf(error));
  if (error instanceof TimeoutError) return mark({ code: 'TIMEOUT' });
  if (error instanceof TransportError) return mark({ code: 'NETWORK_ERROR' });
  // Any other error is local, such as a bad argument or a full queue.
  return error instanceof InvalidResponseError || error instanceof JobTimeoutError ? mark() : error;
}
