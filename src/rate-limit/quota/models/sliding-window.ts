import { openBalance, reconcile, TOLERANCE, type Balance } from '../balance';
import { arrivalOf, arrivedBy } from '../history';
import type { Sample } from '../sample';
import { atMost } from '../series';
import { lengthOf } from '../window-length';
import type { Facts, Model } from './model';

function longestMs({ length }: Facts): number {
  const knownMs = lengthOf(length);
  return knownMs < Infinity ? knownMs : (length.openerMs ?? Infinity);
}

function mostReturned({ by, mostCounted }: Sample, { length, history }: Facts): number {
  const knownMs = lengthOf(length);
  const shortestMs = knownMs < Infinity ? knownMs : length.overMs;
  return Math.min(mostCounted, atMost(history.sent, by - shortestMs));
}

/** Each request comes back one window after it arrived. */
export const slidingWindow: Model<Balance> = {
  open: (sample, facts) => openBalance(sample, mostReturned(sample, facts)),

  learn(balance, sample, facts, { moved, exact }) {
    const most = mostReturned(sample, facts);
    const hasTooMuch = sample.remaining + sample.counted - most > facts.limit + TOLERANCE;
    if (moved || (exact && hasTooMuch)) return undefined;
    const least = arrivedBy(facts.history, sample.from - longestMs(facts));
    const unexplained = reconcile(balance, sample, least, most);
    balance.base = Math.min(balance.base, facts.limit);
    return unexplained;
  },

  allowsAt({ base }, total, facts) {
    if (total <= base + TOLERANCE) return -Infinity;
    const { history, limit, readBy } = facts;
    // What others used has left too, one window after we last saw it.
    const withoutOthers = Math.max(readBy, arrivalOf(history, total - limit));
    return Math.min(arrivalOf(history, total - base), withoutOthers) + longestMs(facts);
  },
};
