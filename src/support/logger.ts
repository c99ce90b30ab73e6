import { ignore } from './values';

/** Where diagnostics go. `console` will do, and so will pino or winston. */
export interface Logger {
  /** Detail of each request. */
  debug?(message: string, details?: unknown): void;
  /** Normal progress. */
  info?(message: string, details?: unknown): void;
  /** Trouble that calls survive. */
  warn?(message: string, details?: unknown): void;
  /** Failures. */
  error?(message: string, details?: unknown): void;
}

const LEVELS = ['debug', 'info', 'warn', 'error'] as const;
/** One wrapper for each logger and name, as a warning is given once for each logger. */
const wrappers = /* @__PURE__ */ new WeakMap<Logger, Map<string, Logger>>();

function rename(message: string, productName: string): string {
  return message.replace(/^Paceline(?=:)/, () => productName).replace(/ See docs\/\S+$/, '');
}

/**
 * A user's logger, as the package writes to it. One that throws or rejects cannot fail a call, and
 * with a `productName` our messages bear that name and do not point to our manual.
 */
export function safeLogger(logger: Logger = console, productName = ''): Logger {
  const byName = wrappers.get(logger) ?? new Map<string, Logger>();
  let safe = byName.get(productName);
  if (safe) return safe;
  safe = {};
  for (const level of LEVELS) {
    safe[level] = (message, ...details) => {
      const named = productName ? rename(message, productName) : message;
      new Promise((resolve) => resolve(logger[level]?.(named, ...details))).catch(ignore);
    };
  }
  wrappers.set(logger, byName.set(productName, safe));
  return safe;
}
