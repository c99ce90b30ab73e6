/** Others are taken to send this many times what they have been seen to, for each of our sends. */
const CAUTION = 2;
const MAX_OTHERS_PER_OWN = 16;
/** Others count as gone after this many windows with no sign of them. */
const QUIET_WINDOWS = 1.5;

/** The use of a quota by clients that we do not hear from, beside our own in the same time. */
export interface Sharing {
  others: number;
  own: number;
  seenAt: number;
  /** Readings since then. */
  quietReadings: number;
}

/** Gives what is known after a reading, or nothing once the others have stopped. */
export function noteOthers(
  sharing: Sharing | undefined,
  { unexplained, cost, time }: { unexplained: number; cost: number; time: number },
  { limit, windowMs }: { limit: number; windowMs: number },
): Sharing | undefined {
  if (unexplained > 0) sharing ??= { others: 0, own: 0, seenAt: time, quietReadings: 0 };
  if (!sharing) return undefined;
  sharing.own += cost;
  sharing.others += unexplained;
  if (sharing.own + sharing.others > 2 * limit) {
    sharing.own /= 2;
    sharing.others /= 2;
  }
  if (unexplained > 0) return Object.assign(sharing, { seenAt: time, quietReadings: 0 });
  const hasStopped =
    ++sharing.quietReadings > 3 && time - sharing.seenAt > QUIET_WINDOWS * windowMs;
  return hasStopped ? undefined : sharing;
}

function othersPerOwn({ others, own }: Sharing): number {
  return CAUTION * Math.min(MAX_OTHERS_PER_OWN, Math.max(1, others / own || 0));
}

/** What to leave for the requests that others send while ours, worth `unread`, are unanswered. */
export function leftForOthers(sharing: Sharing, unread: number): number {
  return unread * othersPerOwn(sharing);
}

/** A quota that comes back bit by bit is kept off its floor, where all would grab the same bit. */
export function sharedReserve(sharing: Sharing, cost: number, limit: number): number {
  return Math.min(limit / 3, cost * (2 + 2 * othersPerOwn(sharing)));
}
