import type { ServiceStats } from './events';

/** A call, as telemetry sees it. */
export interface TracedCall {
  /** In upper case. */
  readonly method: string;
  /** The whole URL. Telemetry hides its query values. */
  readonly url: string;
  /** The caller's own. An abort by it is not an error. */
  readonly signal?: AbortSignal | undefined;
}

/** An attempt that has passed the gate. */
export interface TracedAttempt {
  /** From 1. */
  readonly attempt: number;
  /** How long it waited at the gate. */
  readonly queuedMs: number;
  /** Blanks the request's credentials. */
  readonly redact: (text: string) => string;
}

/** Wraps one attempt. `send` adds the headers that it is given to the request. */
export type TraceAttempt = <Result extends { status: number }>(
  attempt: TracedAttempt,
  send: (headers: Record<string, string>) => Promise<Result>,
) => Promise<Result>;

/** Watches a paced `fetch` or axios instance. `createOtelPlugin` from `paceline/otel` gives one. */
export interface Telemetry {
  /** Starts to report the state of a client's gate. Returns a function that stops it. */
  watch(client: { getStats(): ServiceStats }): () => void;
  /** Wraps a call, with its waits and retries. */
  trace<Result extends { status: number }>(
    call: TracedCall,
    work: (traceAttempt: TraceAttempt) => Promise<Result>,
  ): Promise<Result>;
}
