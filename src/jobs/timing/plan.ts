import { AGES_MS, LAST_STEP, stepAt, type Chances } from './estimate';

/** For each step at which a job was seen running, the step at which to poll it next. */
export type Plan = readonly number[];

/**
 * The plan with the least expected sum of lateness and the price of its polls, worked out
 * backwards from the greatest age.
 *
 * @param priceMs - The lateness that a poll at some age must save to be worth making.
 * @param leastGapMs - How long the server makes us wait after a poll that came too early.
 */
export function planPolls(
  chances: Chances,
  priceMs: (ageMs: number) => number,
  leastGapMs: number,
): Plan {
  const plan = AGES_MS.map(() => LAST_STEP);
  const running = AGES_MS.map(() => 0);
  const costs = AGES_MS.map(() => 0);
  for (let from = LAST_STEP - 1; from >= 0; from--) {
    const share = (running[from] = running[from + 1]! + chances[from + 1]!);
    const first = from === 0 ? 1 : Math.max(from + 1, stepAt(AGES_MS[from]! + leastGapMs));
    // A younger job is never best polled later than an older one, which keeps the search short.
    const last = Math.max(first, plan[from + 1]!);
    costs[from] = Infinity;
    for (let to = first; to <= last; to++) {
      const ageMs = AGES_MS[to]!;
      const cost = share * priceMs(ageMs) + (share - running[to]!) * ageMs + costs[to]!;
      if (cost >= costs[from]!) continue;
      costs[from] = cost;
      plan[from] = to;
    }
  }
  return plan;
}
