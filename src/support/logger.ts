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
