// These referee Paceline's own limiters, so they share no code with them.

/** How the API counts requests. Refused requests are never counted. */
export type TestAlgorithm = 'fixed-window' | 'aligned-window' | 'sliding-log' | 'token-bucket';

/** One reading of the server's two clocks. */
export interface Instant {
  monotonicMs: number;
  epochMs: number;
}

/** A limiter's answer to one request. */
export interface Verdict {
  accepted: boolean;
  remaining: number;
  resetInMs: number;
  /** For a refused request, the time until one would be accepted. */
  retryInMs: number;
}

/** Judges one request. The limit comes with each, so that it can change at any time. */
export type Limiter = (limit: number, at: Instant) => Verdict;

/** Keeps floating-point error from refusing a request that comes exactly on time. */
const EPSILON = 1e-9;

function countInWindow(
  read: (at: Instant) => number,
  endOfWindow: (nowMs: number) => number,
): Limiter {
  let endsAtMs = -Infinity;
  let count = 0;
  return (limit, at) => {
    const nowMs = read(at);
    if (nowMs >= endsAtMs) {
      endsAtMs = endOfWindow(nowMs);
      count = 0;
    }
    const accepted = count < limit;
    if (accepted) count += 1;
    const resetInMs = endsAtMs - nowMs;
    return { accepted, remaining: Math.max(0, limit - count), resetInMs, retryInMs: resetInMs };
  };
}

function slidingLog(windowMs: number): Limiter {
  const expiries: number[] = [];
  return (limit, { monotonicMs: nowMs }) => {
    while ((expiries[0] ?? Infinity) <= nowMs) expiries.shift();
    const accepted = expiries.length < limit;
    if (accepted) expiries.push(nowMs + windowMs);
    // After the limit was lowered, several entries must expire before there is room.
    const resetInMs = (expiries[Math.max(0, expiries.length - limit)] ?? nowMs) - nowMs;
    const remaining = Math.max(0, limit - expiries.length);
    return { accepted, remaining, resetInMs, retryInMs: resetInMs };
  };
}

function tokenBucket(windowMs: number): Limiter {
  let spent = 0;
  let lastMs = -Infinity;
  let msPerToken = windowMs;
  return (limit, { monotonicMs: nowMs }) => {
    spent = Math.min(limit, Math.max(0, spent - (nowMs - lastMs) / msPerToken));
    lastMs = nowMs;
    msPerToken = windowMs / limit;
    const accepted = spent + 1 <= limit + EPSILON;
    if (accepted) spent += 1;
    return {
      accepted,
      remaining: Math.max(0, Math.floor(limit - spent + EPSILON)),
      resetInMs: spent * msPerToken,
      retryInMs: (spent + 1 - limit) * msPerToken,
    };
  };
}

/** Makes a limiter of each algorithm. */
export const LIMITERS: Record<TestAlgorithm, (windowMs: number) => Limiter> = {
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
  'token-bucket': tokenBucket,
};
