// These referee Paceline's own limiters, so they share no code with them.
import type { ApiTime } from '../virtual-time/machine';

/** How the API counts requests. */
export type TestAlgorithm =
  | 'fixed-window'
  | 'aligned-window'
  | 'sliding-log'
  | 'sliding-counter'
  | 'token-bucket'
  | 'stepped-bucket';

/** Gives back part of a charge, unless that charge has expired. */
export type Refund = (amount: number) => void;

/** A limiter at one instant. */
export interface Count {
  used(): number;
  resetInMs(): number;
  /** The time until `cost` fits, for a cost that is within the limit and does not fit now. */
  retryInMs(cost: number): number;
  charge(cost: number): Refund;
}

/** Moves on to `at`. The limit comes with each call, so that it can change at any time. */
export type Limiter = (limit: number, at: ApiTime) => Count;

/** Keeps floating-point error from refusing a request that comes exactly on time. */
export const EPSILON = 1e-9;

interface Charged {
  amount: number;
}

function addTo(tally: Charged, cost: number): Refund {
  tally.amount += cost;
  return (amount) => void (tally.amount -= amount);
}

function countInWindow(
  read: (at: ApiTime) => number,
  endOfWindow: (nowMs: number) => number,
): Limiter {
  let window = { endsAtMs: -Infinity, amount: 0 };
  return (_limit, at) => {
    const nowMs = read(at);
    if (nowMs >= window.endsAtMs) window = { endsAtMs: endOfWindow(nowMs), amount: 0 };
    const resetInMs = (): number => window.endsAtMs - nowMs;
    return {
      used: () => window.amount,
      resetInMs,
      retryInMs: resetInMs,
      charge: (cost) => addTo(window, cost),
    };
  };
}

function slidingLog(windowMs: number): Limiter {
  const log: (Charged & { endsAtMs: number })[] = [];
  let used = 0;
  return (limit, { monotonicMs: nowMs }) => {
    while (log[0] && log[0].endsAtMs <= nowMs) used -= log.shift()!.amount;
    // For a high cost, or after the limit was lowered, several entries must expire.
    const retryInMs = (cost: number): number => {
      let excess = used + cost - limit;
      const last = log.find(({ amount }) => (excess -= amount) <= EPSILON);
      return (last?.endsAtMs ?? nowMs) - nowMs;
    };
    return {
      used: () => used,
      resetInMs: () => retryInMs(1),
      retryInMs,
      charge(cost) {
        const entry = { amount: cost, endsAtMs: nowMs + windowMs };
        log.push(entry);
        used += cost;
        return (amount) => {
          if (log.includes(entry)) used -= amount;
          entry.amount -= amount;
        };
      },
    };
  };
}

/** Counts this window in full, and as much of the last one as a sliding window would still cover. */
function slidingCounter(windowMs: number): Limiter {
  let index = -Infinity;
  let current: Charged = { amount: 0 };
  let previous: Charged = { amount: 0 };
  /** How far into a window it is when the last one's `amount` first weighs no more than `room`. */
  const fadedAtMs = (amount: number, room: number): number =>
    Math.max(0, Math.floor(windowMs - ((Math.floor(room) + 1) * windowMs) / amount) + 1);

  return (limit, { epochMs }) => {
    const nowIndex = Math.floor(epochMs / windowMs);
    if (nowIndex > index) {
      previous = nowIndex === index + 1 ? current : { amount: 0 };
      current = { amount: 0 };
      index = nowIndex;
    }
    const leftMs = (nowIndex + 1) * windowMs - epochMs;
    return {
      used: () => current.amount + Math.floor((previous.amount * leftMs) / windowMs),
      resetInMs: () => leftMs,
      retryInMs: (cost) =>
        current.amount + cost <= limit
          ? leftMs - windowMs + fadedAtMs(previous.amount, limit - cost - current.amount)
          : leftMs + fadedAtMs(current.amount, limit - cost),
      charge: (cost) => addTo(current, cost),
    };
  };
}

function tokenBucket(windowMs: number): Limiter {
  const spent: Charged = { amount: 0 };
  let last = { atMs: -Infinity, limit: 1 };
  return (limit, { monotonicMs: nowMs }) => {
    spent.amount = Math.max(0, spent.amount - (nowMs - last.atMs) / (windowMs / last.limit));
    // A lower limit empties the bucket at worst. Only a charge after the reply puts it in debt.
    if (limit < last.limit) spent.amount = Math.min(limit, spent.amount);
    last = { atMs: nowMs, limit };
    const msPerToken = windowMs / limit;
    return {
      used: () => spent.amount,
      resetInMs: () => spent.amount * msPerToken,
      retryInMs: (cost) => (spent.amount + cost - limit) * msPerToken,
      charge: (cost) => addTo(spent, cost),
    };
  };
}

/** Gets back an equal part of its limit at each of `steps` moments in a window, from its first request. */
function steppedBucket(windowMs: number, steps: number): Limiter {
  const stepMs = windowMs / steps;
  const spent: Charged = { amount: 0 };
  let lastStepMs: number | undefined;
  return (limit, { monotonicMs: nowMs }) => {
    const perStep = limit / steps;
    const passed = Math.floor((nowMs - (lastStepMs ??= nowMs)) / stepMs + EPSILON);
    const sinceStepMs = nowMs - (lastStepMs += passed * stepMs);
    spent.amount = Math.max(0, spent.amount - passed * perStep);
    const msToRefill = (amount: number): number =>
      Math.max(0, Math.ceil(amount / perStep - EPSILON) * stepMs - sinceStepMs);
    return {
      used: () => spent.amount,
      resetInMs: () => msToRefill(spent.amount),
      retryInMs: (cost) => msToRefill(spent.amount + cost - limit),
      charge: (cost) => addTo(spent, cost),
    };
  };
}

/** Makes a limiter of each algorithm. */
export const LIMITERS: Record<TestAlgorithm, (windowMs: number, steps: number) => Limiter> = {
  'fixed-window': (windowMs) =>
    countInWindow(
      (at) => at.monotonicMs,
      (nowMs) => nowMs + windowMs,
    ),
  'aligned-window': (windowMs) =>
    countInWindow(
      (at) => at.epochMs,
      (nowMs) => (Math.floor(nowMs / windowMs) + 1) * windowMs,
    ),
  'sliding-log': slidingLog,
  'sliding-counter': slidingCounter,
  'token-bucket': tokenBucket,
  'stepped-bucket': steppedBucket,
};
