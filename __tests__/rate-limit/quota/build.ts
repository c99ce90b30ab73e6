import { weigh } from '../../../src/rate-limit/quota/evidence';
import { createQuota } from '../../../src/rate-limit/quota/first-reading';
import { createNetwork } from '../../../src/rate-limit/quota/network';
import { noteReply, spend } from '../../../src/rate-limit/quota/quota';
import { toSample } from '../../../src/rate-limit/quota/sample';

export const network = createNetwork();

/** What a server with a limit of 10 says, with an exact reset if any. */
export const readingOf = (remaining, resetInMs?, more = {}) => ({
  ...{ name: '', unit: 'requests', limit: 10, resetSlackMs: 0 },
  ...{ remaining, resetInMs, ...more },
});

/** A request that was answered at once. */
export const replyAt = (at, more = {}) => ({
  ...{ sentAt: at, now: at, cost: 1, isEstimate: false, alone: true },
  ...more,
});

/** A quota whose first request went at time 0. By default 9 are left, and the reset is 10 s away. */
export const quotaOf = (reading = readingOf(9, 10_000), models?) =>
  createQuota(reading, replyAt(0), { from: 0, to: 0, told: 0, untoldCalls: 0 }, network, models);

/** Sends a request, which is answered at once. Its reading is placed in time but not yet learned. */
export function send(quota, at, reading, more = {}) {
  const reply = replyAt(at, more);
  spend(quota, 1, network, at);
  noteReply(quota, 1, network, at);
  return { reading, reply, sample: toSample(quota, reading, reply, network), wasEarly: false };
}

/** As `send`, and weighs the reading. */
export const evidenceOf = (quota, at, reading, more = {}) =>
  weigh(quota, send(quota, at, reading, more));
