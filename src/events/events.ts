import type { SdkError } from '../errors';
import type { GateEvents } from '../rate-limit/events';
import type { HttpMethod } from '../http/types';

/** What a service reports, by event name. URLs come without their query. */
export interface ServiceEvents extends GateEvents {
  /** An attempt failed and another will follow. `attempt` is the one that failed. */
  retry: { method: HttpMethod; url: string; attempt: number; delayMs: number; error: SdkError };
  /** A job was polled. `nextInMs` is set while it goes on, and `error` if the poll failed. */
  poll: { url: string; status?: string; nextInMs?: number; error?: SdkError };
}

/** A service's counters, since it was made. */
export interface ServiceStats {
  /** Calls begun. Each poll and each page is one. */
  calls: number;
  /** Calls that ended in an error or an abort. */
  failures: number;
  /** Attempts let through the gate. */
  attempts: number;
  /** Attempts after a call's first. */
  retries: number;
  /** Responses that refused a request for its rate. */
  refusals: number;
  /** Polls of jobs. */
  polls: number;
  /** Attempts that had to wait at the gate. */
  queued: number;
  /** The time that attempts spent at the gate, added up. */
  queuedMs: number;
  /** Times that the shared store stopped answering. */
  storeOutages: number;
  /** Attempts at the gate now. */
  waiting: number;
  /** Attempts out now. */
  inFlight: number;
}
