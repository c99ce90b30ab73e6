import axios, {
  AxiosError,
  type AxiosInstance,
  type AxiosRequestConfig,
  type AxiosResponse,
  type InternalAxiosRequestConfig,
} from 'axios';
import { ConfigurationError } from '../errors';
import { extended, isRecord, tagOf } from '../support/values';

/** What came out of the response interceptors. */
export interface Intercepted extends AxiosResponse<unknown> {
  /** An error of its own that an interceptor threw for this failed response. */
  interceptorError?: unknown;
}

export function hasResponseInterceptors(http: AxiosInstance): boolean {
  // An ejected interceptor leaves a null behind.
  return http.interceptors.response.handlers?.some(Boolean) ?? false;
}

function isResponse(value: unknown): value is AxiosResponse<unknown> {
  return (
    isRecord(value) && typeof value.status === 'number' && ('data' in value || 'headers' in value)
  );
}

function misused(problem: string, status = 0, cause?: unknown): ConfigurationError {
  return new ConfigurationError(
    'http.interceptors.response',
    `${problem}. The request was sent. An interceptor sees a successful body as raw bytes, and must return the response; to change the result, use a plugin's afterResponse`,
    { status, cause },
  );
}

function statusError(response: AxiosResponse, config: InternalAxiosRequestConfig): AxiosError {
  const { status } = response;
  const code = status < 500 ? AxiosError.ERR_BAD_REQUEST : AxiosError.ERR_BAD_RESPONSE;
  const message = `Request failed with status code ${status}`;
  return new AxiosError(message, code, config, response.request, response);
}

/**
 * Sends a request through an instance that has response interceptors. Error interceptors get a 4xx
 * or 5xx as they do in plain axios. Unless one recovers from it, that response is still given back,
 * because pacing, retries and the error's class depend on it.
 *
 * @param readFailure - Gives the parsed body of a failed response.
 */
export async function requestIntercepted(
  http: AxiosInstance,
  config: AxiosRequestConfig,
  readFailure: (response: AxiosResponse<unknown>) => Promise<unknown>,
): Promise<Intercepted> {
  // With no error interceptor, the others go on seeing every status.
  const rejects = http.interceptors.response.handlers!.some((handler) => handler?.rejected);
  let received: AxiosResponse<unknown> | undefined;
  let failed: AxiosResponse<unknown> | undefined;

  // An interceptor that sends `error.config` again comes through here again.
  async function adapter(sent: InternalAxiosRequestConfig): Promise<AxiosResponse> {
    received = failed = undefined;
    const response = await axios.getAdapter(http.defaults.adapter, sent)(sent);
    if (!rejects || response.status < 400) return (received = response);
    response.data = await readFailure(response);
    received = failed = response;
    throw statusError(response, sent);
  }

  let result: unknown;
  try {
    result = await http.request(extended(config, { adapter }));
  } catch (error) {
    if (failed) {
      const passedOn = isRecord(error) && error.response === failed;
      return passedOn ? failed : { ...failed, interceptorError: error };
    }
    // Most likely it took the bytes for parsed JSON. Another attempt would fail in the same way.
    if (received && tagOf(error) === 'Error' && (error as Error).name === 'TypeError') {
      throw misused(`threw "${(error as Error).message}"`, received.status, error);
    }
    throw error;
  }
  // `response => response.data` asks for the body, which is what a call gives anyway.
  if (received && result === received.data) return received;
  if (isResponse(result)) return { ...result, headers: result.headers ?? {} };
  // An error interceptor that returns nothing has only looked.
  if (failed && result === undefined) return failed;
  throw misused('gave something that is not a response', received?.status);
}
