/** Sends this close together share a point. */
const GRAIN_MS = 10;
/** A point is kept if it is this part of its age after the one before, so an hour takes about 70. */
const GAP_PER_AGE = 1 / 6;
const THIN_EVERY = 16;
/** Twice the longest wait that is believed. */
const KEEP_MS = 7_200_000;

/** How much had passed just before a time. */
export type Point = [at: number, passed: number];

/** The cost of the requests that were sent and have not been refused or failed, over time. */
export interface PassLog {
  total: number;
  points: Point[];
  thinAt: number;
}

export function createPassLog(): PassLog {
  return { total: 0, points: [], thinAt: THIN_EVERY };
}

function thin(log: PassLog, now: number): void {
  const kept: Point[] = [];
  for (const point of log.points) {
    const ageMs = now - point[0];
    const gapMs = point[0] - (kept.at(-1)?.[0] ?? -Infinity);
    if (ageMs < KEEP_MS && gapMs > ageMs * GAP_PER_AGE) kept.push(point);
  }
  log.points = kept;
  log.thinAt = kept.length + THIN_EVERY;
}

/** A request counts as passed from its send, since only a refusal is sure to come back quickly. */
export function logSend(log: PassLog, cost: number, now: number): void {
  if (now >= (log.points.at(-1)?.[0] ?? -Infinity) + GRAIN_MS) log.points.push([now, log.total]);
  if (log.points.length >= log.thinAt) thin(log, now);
  log.total += cost;
}

/** Takes back a request that was refused or failed. */
export function logFailure(log: PassLog, cost: number, sentAt: number): void {
  log.total -= cost;
  for (const point of log.points) if (point[0] > sentAt) point[1] -= cost;
}

export function passedBy({ points, total }: PassLog, time: number): number {
  return points.find(([at]) => at > time)?.[1] ?? total;
}
