import type { StoreUnavailableError } from '../errors';
import type { HoldReason } from './ledger/protocol';

/** Why a call waits: a bucket holds it, or `maxConcurrent` or `minTimeMs` does. */
export type WaitReason = HoldReason | 'concurrency' | 'spacing';

/** What the gate reports. */
export interface GateEvents {
  /** An attempt has to wait. `waitMs` is the wait of the first in its line, where known. */
  queued: { reason: WaitReason; bucket?: string; waitMs?: number; queueSize: number };
  /** A refusal has paused a bucket. */
  paused: { bucket: string; waitMs: number };
  /** The shared store has stopped answering. */
  storeDown: { error: StoreUnavailableError };
  /** The shared store answers again. */
  storeUp: { downMs: number };
}

export type EmitGateEvent = <Name extends keyof GateEvents>(
  name: Name,
  event: GateEvents[Name],
) => void;
