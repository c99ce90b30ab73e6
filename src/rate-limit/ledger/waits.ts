import { fitsAt, roomAt } from '../quota/fits-at';
import { costOf, resetOf, type Quota } from '../quota/quota';
import { guessesAllowAt } from '../silent/guesses';
import { BELIEF_MS, patienceMs, type Budget } from './budget';
import { toldCost, type Claim, type Hold } from './protocol';
import { hasAmpleRoom, slowStartAllowsAt } from './slow-start';

type Wait = Omit<Hold, 'bucket'>;

/** Ends a wait at the budget's next check. */
function untilCheck(budget: Budget, wait: Wait, now: number): Wait | undefined {
  const { checkAt, checkedAt = -Infinity, usedAt, out } = budget;
  if (now >= checkAt) return undefined;
  // The check's reply may end the wait, so nobody should give up before it has come.
  const untilLostMs =
    out.calls > 0 && usedAt <= checkedAt ? checkedAt + patienceMs(budget) - now : 0;
  if (untilLostMs > 0) return { reason: 'probe', waitMs: Math.min(wait.waitMs, untilLostMs) };
  wait.waitMs = Math.min(wait.waitMs, checkAt - now);
  // An early check means that the wait is in doubt, so nobody should give up because of it.
  const isInDoubt = checkAt < usedAt + BELIEF_MS / 2;
  if (isInDoubt && wait.orderedMs) wait.orderedMs = Math.min(wait.orderedMs, wait.waitMs);
  return wait;
}

export function pauseWait(budget: Budget, now: number): Wait | undefined {
  const waitMs = budget.pausedUntil - now;
  if (waitMs <= 0) return undefined;
  const wait: Wait = { reason: 'pause', waitMs };
  if (budget.pauseOrdered) wait.orderedMs = waitMs;
  return untilCheck(budget, wait, now);
}

/** Whether a longer run of readings may still show a refill that ends the wait much sooner. */
function mayRefill({ candidates }: Quota): boolean {
  return candidates.tokenBucket !== undefined && candidates.fixedWindow !== undefined;
}

function quotaWait({ quotas, network, out }: Budget, claim: Claim, now: number): Wait | undefined {
  const { reserve, usesReserve } = claim;
  let longest: Wait | undefined;
  for (const quota of quotas) {
    const told = toldCost(claim, quota.unit);
    const waitMs = fitsAt(quota, { told, reserve, usesReserve }, network, now) - now;
    if (waitMs <= (longest?.waitMs ?? 0)) continue;
    const untilResetMs = resetOf(quota) - now;
    longest = { reason: untilResetMs <= 0 && out.calls > 0 ? 'probe' : 'budget', waitMs };
    // While answers are still to come, they may yet show that there is room.
    const isSpent = out.calls === 0 || (quota.remaining < costOf(quota, told) && !mayRefill(quota));
    if (!quota.hasReset || !isSpent || untilResetMs <= 0) continue;
    // What our own models or manners add to the reset is no order of the server's.
    longest.orderedMs = Math.max(0, Math.min(waitMs, untilResetMs, roomAt(quota, told) - now));
  }
  return longest;
}

function slowStartWait(
  { slowStart, out, quotas }: Budget,
  claim: Claim,
  now: number,
): Wait | undefined {
  const firstWave = claim.probe ? 1 : claim.firstWave;
  if (!slowStart || firstWave === undefined) return undefined;
  const waitMs = slowStartAllowsAt(slowStart, out, firstWave, now) - now;
  if (waitMs <= 0 || hasAmpleRoom(quotas, out.calls, claim.waiting)) return undefined;
  return { reason: 'probe', waitMs };
}

function guessWait(budget: Budget, claim: Claim, now: number): Wait | undefined {
  const { cap, out, lastSentAt } = budget;
  // Requests that take far longer than any so far must not hold the others up on a mere guess.
  const capAt = cap && out.calls >= cap.size ? lastSentAt + patienceMs(budget) : 0;
  const at = Math.max(capAt, guessesAllowAt(budget, claim, lastSentAt));
  return at > now ? { reason: 'pace', waitMs: at - now } : undefined;
}

/** Why the budget cannot admit a claim yet, if it cannot. */
export function budgetWait(budget: Budget, claim: Claim, now: number): Wait | undefined {
  const wait =
    pauseWait(budget, now) ??
    quotaWait(budget, claim, now) ??
    slowStartWait(budget, claim, now) ??
    guessWait(budget, claim, now);
  return wait && untilCheck(budget, wait, now);
}
