import type { StoreUnavailableError } from '../errors';
import type { HttpMethod } from '../http/types';
import type { HoldReason } from './ledger/protocol';

/** Why a call waits: a bucket holds it, or `maxConcurrent` or `minTimeMs` does. */
export type WaitReason = HoldReason | 'concurrency' | 'spacing';

/** Which call an event is about. A name that may be a secret is given as `#` and its hash. */
export interface CallName {
  /** In upper case. */
  method: HttpMethod;
  /** Without the query, and with `:id` for a segment that may be a secret. */
  path: string;
  /** Its priority. */
  priority: number;
  /** Its tenant, if it has one. */
  tenant?: string;
  /** Its partition, if it has one. */
  partition?: string;
  /** The model that its body names, if it names one. */
  model?: string;
}

/** What the gate reports. */
export interface GateEvents {
  /**
   * An attempt has to wait. `waitMs` is its whole expected wait, with the calls that are ahead. For
   * one that waits for a server's first reply, the event comes after that reply.
   */
  queued: CallName & { reason: WaitReason; bucket?: string; waitMs?: number; queueSize: number };
  /** A refusal has paused a bucket. */
  paused: { bucket: string; partition?: string; waitMs: number };
  /** The shared store has stopped answering. */
  storeDown: { error: StoreUnavailableError };
  /** The shared store answers again. */
  storeUp: { downMs: number };
}

/**
 * Each wait is reported with a function, which counts it, and runs only if someone listens. If that
 * gives nothing, the event itself follows later.
 */
export type EmitGateEvent = <Name extends keyof GateEvents>(
  name: Name,
  event: GateEvents[Name] | (() => GateEvents[Name] | undefined),
) => void;
