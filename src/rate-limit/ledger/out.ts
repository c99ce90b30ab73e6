import { JUST_BEFORE_MS } from '../quota/history';
import type { Claim } from './protocol';

/** Requests that have been sent and not settled. */
export interface Out {
  calls: number;
  cost: number;
  /** What they told of their cost in other units. */
  units: [unit: string, told: number, calls: number][];
  /** When the first of them was sent. Tickets from before this have been written off. */
  since: number;
  /** How many of them were sent up to a recent moment. They are written off together. */
  older?: { calls: number; upTo: number };
}

/** Adds a request to what is out, or with a `sign` of -1 takes it away. */
export function countOut(out: Out, { cost, units }: Claim, sign: 1 | -1, sentAt: number): void {
  if (out.older && sentAt <= out.older.upTo) out.older.calls += sign;
  out.calls = Math.max(0, out.calls + sign);
  out.cost = out.calls > 0 ? out.cost + sign * cost : 0;
  if (out.calls === 0) out.units.length = 0;
  if (!units || out.calls === 0) return;
  for (const [unit, told] of Object.entries(units)) {
    let entry = out.units.find(([name]) => name === unit);
    if (!entry) out.units.push((entry = [unit, 0, 0]));
    entry[1] += sign * told;
    entry[2] += sign;
  }
}

/**
 * Forgets the requests that have been out for `patienceMs`, as their process has probably ended.
 * Gives the share of what was out that they were. One is forgotten within twice that time.
 */
export function writeOff(out: Out, lastSentAt: number, patienceMs: number, now: number): number {
  if (out.calls === 0) return 0;
  const isAll = now >= lastSentAt + patienceMs;
  if (isAll || !out.older || out.older.calls <= 0)
    out.older = { calls: out.calls, upTo: lastSentAt };
  const { calls, upTo } = out.older;
  if (now < upTo + patienceMs) return 0;
  const share = Math.min(1, calls / out.calls);
  out.calls = Math.max(0, out.calls - calls);
  out.cost *= 1 - share;
  for (const entry of out.units)
    [entry[1], entry[2]] = [entry[1] * (1 - share), entry[2] * (1 - share)];
  out.since = upTo + JUST_BEFORE_MS;
  out.older = undefined;
  return share;
}
