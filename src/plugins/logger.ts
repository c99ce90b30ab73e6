import { SdkError } from '../errors';
import * as is from '../checks/checks';
import { now } from '../support/clock';
import { isPlainObject, tagOf } from '../support/values';
import { safeLogger, type Logger } from '../support/logger';
import type { RequestContext } from '../http/request';
import { AllowList } from './allow-list';
import type { ApiPlugin } from './plugin';

/** Options of {@link createLoggerPlugin}. */
export interface LoggerPluginOptions {
  /** Whether to log each attempt as it is sent, at `info`. Default true. */
  logRequest?: boolean | undefined;
  /** Whether to log each response and each answer from the cache, at `info`. Default true. */
  logResponse?: boolean | undefined;
  /** Whether to log attempts without a response at `warn`, and failed calls at `error`. Default true. */
  logError?: boolean | undefined;
  /** Whether to log the bodies of requests and responses. Default false. */
  logBody?: boolean | undefined;
  /** Gives what to log in place of a body. The service's keys are blanked in what it returns. */
  redactBody?: ((body: unknown) => unknown) | undefined;
  /** Default `console`. */
  logger?: Logger | undefined;
  /** More headers whose values may be logged. */
  allowHeaders?: readonly string[] | undefined;
  /** More query parameters whose values may be logged. */
  allowQuery?: readonly string[] | undefined;
}

const checkOptions = /* @__PURE__ */ is.shape<LoggerPluginOptions>({
  logRequest: is.flag,
  logResponse: is.flag,
  logError: is.flag,
  logBody: is.flag,
  redactBody: is.callable,
  logger: is.object,
  allowHeaders: /* @__PURE__ */ is.listOf(is.text),
  allowQuery: /* @__PURE__ */ is.listOf(is.text),
});

/** No message and no body: a server or a plugin may have put anything there. */
function describeError(error: unknown): Record<string, unknown> & { code: string } {
  if (!(error instanceof SdkError)) return { code: 'UNKNOWN' };
  const { name, code, status, attempts, requestId, retryAfterMs } = error;
  return { name, code, status, attempts, requestId, retryAfterMs };
}

/** A copy with the keys blanked. A stream, a form or bytes cannot be searched, and are only named. */
function describeBody(body: unknown, redact: (text: string) => string, depth = 20): unknown {
  if (typeof body === 'string') return redact(body);
  if (Object(body) !== body || tagOf(body) === 'Date') return body;
  if (tagOf(body) === 'URLSearchParams') return redact((body as URLSearchParams).toString());
  if (depth > 0 && Array.isArray(body))
    return body.map((item) => describeBody(item, redact, depth - 1));
  if (depth === 0 || !isPlainObject(body)) return `[${tagOf(body)}]`;
  return Object.fromEntries(
    Object.entries(body).map(([name, value]) => [
      redact(name),
      describeBody(value, redact, depth - 1),
    ]),
  );
}

/**
 * Logs requests, responses and failures. It logs no body unless asked, and shows the value of a
 * header or query parameter only if its name is on an allow-list.
 */
export function createLoggerPlugin(options: LoggerPluginOptions = {}): ApiPlugin {
  checkOptions(options, 'createLoggerPlugin');
  const { logRequest = true, logResponse = true, logError = true } = options;
  const { logBody = false, redactBody = (body) => body } = options;
  const logger = safeLogger(options.logger);
  const allowed = new AllowList(options.allowQuery, options.allowHeaders);
  /** A call's way to redact, by its `meta`, for `onError`. */
  const redactors = new WeakMap<object, (text: string) => string>();
  const summarise = (request: RequestContext): { method: string; url: string } => {
    const url = allowed.url(request);
    return { method: request.method, url: redactors.get(request.meta)?.(url) ?? url };
  };
  const withBody = (body: unknown, redact: (text: string) => string): { body?: unknown } =>
    logBody && body !== undefined ? { body: describeBody(redactBody(body), redact) } : {};

  return {
    name: 'logger',
    // Late, so that it logs what other wrappers add.
    priority: 1000,

    async aroundCall(request, { next, redact }) {
      redactors.set(request.meta, redact);
      const result = await next(request);
      if (logResponse && result.meta['cache.served']) {
        const { method, url } = summarise(request);
        const { status } = result.response;
        logger.info?.(`<-- ${status} ${method} ${url} (cache)`, {
          method,
          url,
          status,
          cached: true,
        });
      }
      return result;
    },

    async aroundAttempt(request, { next, redact, queuedMs }) {
      redactors.set(request.meta, redact);
      const { method, url } = summarise(request);
      const about = { method, url, attempt: request.attempt };
      if (logRequest) {
        const headers = allowed.headers(request.headers, redact);
        logger.info?.(`--> ${method} ${url}`, {
          ...about,
          queuedMs: Math.round(queuedMs),
          headers,
          ...withBody(request.body, redact),
        });
      }
      const sentAt = now();
      const result = await next(request).catch((error: unknown) => {
        if (logError && error instanceof SdkError) {
          const details = { ...about, code: error.code, durationMs: Math.round(now() - sentAt) };
          logger.warn?.(`<-- ${error.code} ${method} ${url}`, details);
        }
        throw error;
      });
      if (logResponse) {
        const { status } = result.response;
        const durationMs = Math.round(now() - sentAt);
        const headers = allowed.headers(result.response.headers, redact);
        const details = { ...about, status, durationMs, headers, ...withBody(result.data, redact) };
        logger.info?.(`<-- ${status} ${method} ${url} (${durationMs} ms)`, details);
      }
      return result;
    },

    onError(error, request) {
      if (!logError) return;
      const { method, url } = summarise(request);
      const details = { method, url, ...describeError(error) };
      logger.error?.(`${method} ${url} failed: ${details.code}`, details);
    },
  };
}
