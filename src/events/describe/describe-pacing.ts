import { ConfigurationError } from '../../errors';
import type { Gate } from '../../rate-limit/gate/gate';
import type { Lane } from '../../rate-limit/gate/wait-queue';
import type { Waiter } from '../../rate-limit/gate/waits';
import { now } from '../../support/clock';
import type { ServiceStats } from '../events';
import { GATES, type ListGates } from '../monitor';
import type { PacingDescription, QueueDescription, TroubleDescription } from './description';
import { describeQuotas } from './quotas';
import { amount, at, calls, duration, WAITING_FOR } from './words';

/** The summary names no more limits than this, and `queues` has no more entries. */
const MAX_LISTED = 20;

interface PlacedLane {
  gate: Gate;
  origin: string | undefined;
  lane: Lane<Waiter>;
  expectedEndMs: number;
}

function endOf({ scheduler: { waits } }: Gate, { entries: { first } }: Lane<Waiter>): number {
  return waits.untilEndMs(first!, waits.causeOf(first!) ?? { reason: 'probe' });
}

/** Those who have no turn yet came after one who has. */
function oldestIn({ entries }: Lane<Waiter>): number {
  return entries.items.reduce((least, { value }) => Math.min(least, value.queuedAt), Infinity);
}

function describeQueue({ gate, origin, lane, expectedEndMs }: PlacedLane): QueueDescription {
  const entry = lane.entries.first!;
  const { demand } = entry.value.admission;
  const { method, path, partition, model } = gate.names.ofCall(demand);
  const { reason, bucket: key } = gate.scheduler.waits.causeOf(entry) ?? {};
  const { bucket } = gate.names.ofBudget(key ?? gate.claims.of(demand).budgets[0]!);
  const place = { origin, bucket, partition, model };
  const sentence =
    `${calls(lane.size)} for ${reason ? WAITING_FOR[reason] : "the store's answer"}. ` +
    `The next is ${method} ${path}, and the last should go in ${duration(expectedEndMs)}.`;
  const next = { method, path };
  return { ...place, reason, waiting: lane.size, next, expectedEndMs, text: at(place, sentence) };
}

function troubleOf(
  origin: string | undefined,
  forMs: number,
  say: (length: string) => string,
): TroubleDescription {
  return { origin, forMs: Math.round(forMs), text: at({ origin }, say(duration(forMs))) };
}

function summaryOf(description: Omit<PacingDescription, 'summary'>): string {
  const { waiting, inFlight, oldestWaitMs, expectedEndMs, quotas, queues } = description;
  const out = `${amount(inFlight)} in flight`;
  const headline =
    waiting === 0
      ? `No call waits; ${out}.`
      : `${calls(waiting)}, the oldest for ${duration(oldestWaitMs)}; ${out}. ` +
        `The queue should be empty in ${duration(expectedEndMs)}.`;
  const share = ({ remaining = 0, limit = 1 }): number => remaining / limit;
  const tightest = [...quotas].sort((a, b) => share(a) - share(b)).slice(0, MAX_LISTED);
  const parts = [description.outage, description.storeFallback, ...queues, ...tightest];
  const lines = [headline, ...parts.flatMap((part) => part?.text ?? [])];
  if (quotas.length === 0) lines.push('No limit is known.');
  if (quotas.length > MAX_LISTED) lines.push(`${amount(quotas.length - MAX_LISTED)} more limits.`);
  return lines.join('\n');
}

/**
 * Says what a service, a paced `fetch` or a paced axios instance knows of its limits, who waits, why
 * and for how long. With a store, it is what this client has seen.
 *
 * @example
 * ```ts
 * console.log(describePacing(service).summary);
 * ```
 */
export function describePacing(client: { getStats(): ServiceStats }): PacingDescription {
  const listGates = (client as { [GATES]?: ListGates } | undefined)?.[GATES];
  if (!listGates)
    throw new ConfigurationError('client', 'must be a service, or a paced fetch or axios instance');
  const time = now();
  const { waiting, inFlight } = client.getStats();
  const found: Omit<PacingDescription, 'summary'> = {
    ...{ waiting, inFlight, oldestWaitMs: 0, expectedEndMs: 0 },
    ...{ quotas: [], queues: [] },
  };
  const lanes: PlacedLane[] = [];
  for (const [account, gate] of listGates()) {
    const origin = account.split('#')[0] || undefined;
    for (const quota of describeQuotas(gate, account, origin, time)) found.quotas.push(quota);
    for (const lane of gate.scheduler.queue.lanes.values()) {
      const expectedEndMs = endOf(gate, lane);
      lanes.push({ gate, origin, lane, expectedEndMs });
      found.expectedEndMs = Math.max(found.expectedEndMs, expectedEndMs);
      found.oldestWaitMs = Math.max(found.oldestWaitMs, Math.round(time - oldestIn(lane)));
    }
    const { since, cause } = gate.outage.current ?? {};
    if (since !== undefined) {
      found.outage ??= troubleOf(
        origin,
        time - since,
        (length) =>
          `the server has been failing for ${length} (${cause}), so calls are held and one at a time tests it.`,
      );
    }
    const { downSince, failsClosed } = gate.link ?? {};
    if (downSince !== undefined) {
      const result = failsClosed ? 'calls fail (failClosed)' : 'this client keeps its own count';
      found.storeFallback ??= troubleOf(
        origin,
        time - downSince,
        (length) => `the store has been down for ${length}, so ${result}.`,
      );
    }
  }
  lanes.sort((a, b) => b.lane.size - a.lane.size);
  found.queues = lanes.slice(0, MAX_LISTED).map(describeQueue);
  return { summary: summaryOf(found), ...found };
}
