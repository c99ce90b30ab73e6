import { SdkError } from '../errors';
import type { ServiceEvents } from '../events/events';
import type { Monitor } from '../events/monitor';
import type { Demand } from '../rate-limit/gate/demand';
import type { Gate } from '../rate-limit/gate/gate';
import type { Admission, OpenCall } from '../rate-limit/gate/admission';
import { now } from '../support/clock';
import { sleep, type Scope } from '../support/scope';
import type { RetryBudget } from './budget';
import type { Lifetime } from './lifetime';
import { Passage } from './passage';
import { isRefusal } from './policy';
import type { Retries } from './retries';

/** A client with no timeout of its own is held in an outage as long as a service would be. */
const DEFAULT_TIMEOUT_MS = 30_000;

/** What all the calls to one API share. */
export interface Pacing {
  readonly gate: Gate;
  readonly retryBudget: RetryBudget;
  readonly monitor: Monitor;
  /** Aborts when the client is disposed. */
  readonly lifetime: Lifetime;
}

/** What the poller adds to a call of its own. */
export interface PollLink {
  scope: Scope;
  /** From this time the poll goes before other calls. */
  urgentAt?: number;
  /** Whether it waits out a spent quota, however far off its reset is. */
  patient?: boolean;
  onLimited(limited: boolean): void;
}

/** A call, as the retry loop sees it. */
export interface PacedCall {
  readonly demand: Demand;
  readonly retries: Retries;
  readonly request?: { readonly timeoutMs: number };
  readonly throttle?: boolean | undefined;
  /** It has had its turn once, as a redirect's next hop has. */
  readonly goesFirst?: boolean | undefined;
  readonly poll?: PollLink | undefined;
}

/** What the `retry` event says of a call. It holds no credential. */
export type RetryNotice = Pick<ServiceEvents['retry'], 'method' | 'url' | 'error'>;

/** Makes a call's attempts, with whichever HTTP client. */
export interface Sender<T> {
  /** Set for a call that others wait for. They win over the call's own. */
  readonly priority?: number | undefined;
  readonly throttle?: boolean | undefined;
  /** Told that the attempt has to wait at the gate, until `waiting` settles. */
  onWait?(waiting: Promise<void>): void;
  /** It rejects with an `SdkError` if the attempt failed. Anything else ends the call at once. */
  attempt(passage: Passage): Promise<T>;
  /** Mends the cause of a failure if it can. With true, the call goes again and uses no retry. */
  recover?(error: SdkError): Promise<boolean>;
  /** Told that another attempt will follow. */
  beforeRetry(error: SdkError): RetryNotice;
}

function admissionOf(call: PacedCall, open: OpenCall, scope: Scope, isAhead: boolean): Admission {
  const { demand, retries, poll } = call;
  return {
    demand,
    scope,
    call: open,
    goesFirst: isAhead,
    refusals: isAhead ? retries.timesRefused : 0,
    isPoll: poll !== undefined,
    urgentAt: poll?.urgentAt,
    maxOrderedWaitMs: poll?.patient ? Infinity : retries.policy.maxRetryAfterMs,
  };
}

/** Sends a call through the gate until it succeeds or may not be tried again. */
export async function sendWithRetries<T>(
  pacing: Pacing,
  call: PacedCall,
  sender: Sender<T>,
  scope: Scope,
): Promise<T> {
  const { gate, retryBudget, monitor, lifetime } = pacing;
  const { retries, poll } = call;
  const throttle = sender.throttle ?? call.throttle ?? true;
  const acceptedBefore = gate.acceptances.accepted;
  const open = gate.outage.join(call.request?.timeoutMs ?? DEFAULT_TIMEOUT_MS);
  let passage: Passage | undefined;
  retryBudget.join();
  try {
    for (;;) {
      scope.throwIfAborted();
      lifetime.throwIfAborted();
      // Calls take turns at testing a server that is failing, so such a retry goes to the back.
      const isTesting =
        gate.outage.needsAnother(open) || (passage?.isPaced && !isRefusal(retries.lastError));
      const isAhead: boolean = (call.goesFirst || passage !== undefined) && !isTesting;
      const admission = admissionOf(call, open, scope, isAhead);
      const { priority } = sender;
      if (priority !== undefined) admission.demand = { ...call.demand, priority, reserve: 0 };
      passage = new Passage(pacing, admission, throttle, retries);
      const waiting = passage.enter();
      if (waiting) {
        sender.onWait?.(waiting);
        poll?.onLimited(true);
        await waiting;
      }
      poll?.onLimited(false);
      monitor.counters.attempts++;
      try {
        const result = await sender.attempt(passage);
        retryBudget.earn();
        if (retries.refusals) gate.acceptances.retryPassedAt = now();
        if (retries.timesRefused) gate.scheduler.refused.noteRetryPassed();
        return result;
      } catch (error) {
        scope.throwIfAborted();
        if (!(error instanceof SdkError)) throw error;
        retries.noteFailure(error);
        const isMended = await sender.recover?.(error);
        const { metOutage, pauseMs = metOutage ? 0 : undefined } = passage;
        poll?.onLimited(isRefusal(error));
        if (passage.isPaced && !metOutage)
          retries.forgiveRefusal(gate.acceptances, acceptedBefore, passage.isExplained);
        const backoffMs = isMended ? 0 : retries.take(error, retryBudget, passage);
        if (backoffMs === undefined || lifetime.aborted) throw error;
        const delayMs = pauseMs ?? backoffMs;
        monitor.emit('retry', { ...sender.beforeRetry(error), attempt: retries.attempts, delayMs });
        if (!isMended && pauseMs === undefined) await sleep(delayMs, scope, lifetime);
        monitor.counters.retries++;
      }
    }
  } finally {
    retryBudget.leave();
    gate.outage.leave();
    const flushing = scope.aborted ? undefined : passage?.flush();
    if (flushing) await flushing;
  }
}
