import type { WaitReason } from '../../rate-limit/events';

/** Where a limit or a queue belongs. It holds no secret. */
export interface PacingPlace {
  /** The API's origin, for a paced `fetch` or axios instance. */
  origin?: string | undefined;
  /** The configured bucket, or the one that the server names. */
  bucket: string;
  /** The partition, or a hash of one that may be a secret. */
  partition?: string | undefined;
  /** The model, where requests name one. Of models that share a quota, it is the first. */
  model?: string | undefined;
}

/** One limit on the client, as it is known now. */
export interface QuotaDescription extends PacingPlace {
  /** Tells it from the client's other limits, and stays the same over time. */
  name: string;
  /** Who set it: you, the default of 60 a minute, the server's figures, or a guess from refusals. */
  source: 'configured' | 'default' | 'reported' | 'guessed';
  /** What it counts, such as `requests` or `tokens`. */
  unit: string;
  /** The whole allowance, if known. */
  limit?: number | undefined;
  /** What is left, less what is in flight, if known. */
  remaining?: number | undefined;
  /** The time in which the whole allowance comes back, if known. */
  windowMs?: number | undefined;
  /** The time until more comes, if known. */
  resetInMs?: number | undefined;
  /** The same in a sentence. */
  text: string;
}

/** The calls that wait for the same limits. */
export interface QueueDescription extends PacingPlace {
  /** What holds them. Missing while a store is being asked. */
  reason?: WaitReason | undefined;
  /** How many there are. */
  waiting: number;
  /** The one that goes next. */
  next: { method: string; path: string };
  /** How long until the last of them is expected to go. */
  expectedEndMs: number;
  /** The same in a sentence. */
  text: string;
}

/** Trouble that changes how the client paces itself. */
export interface TroubleDescription {
  /** The API's origin, for a paced `fetch` or axios instance. */
  origin?: string | undefined;
  /** How long it has lasted. */
  forMs: number;
  /** What is wrong and what the client does about it, in a sentence. */
  text: string;
}

/** What a client knows of its limits, who waits, why and for how long. It holds no secret. */
export interface PacingDescription {
  /** All of the rest in everyday words, a line for each thing. */
  summary: string;
  /** Attempts at the gate. */
  waiting: number;
  /** Attempts that are out. */
  inFlight: number;
  /** How long the oldest attempt at the gate has waited, or 0. */
  oldestWaitMs: number;
  /** How long until the last attempt at the gate is expected to go, or 0. */
  expectedEndMs: number;
  /** The limits in force. */
  quotas: QuotaDescription[];
  /** Who waits, the longest queue first. At most 20 are listed. */
  queues: QueueDescription[];
  /** Set while the server fails and the queue is held. */
  outage?: TroubleDescription | undefined;
  /** Set while the store is down. */
  storeFallback?: TroubleDescription | undefined;
}
