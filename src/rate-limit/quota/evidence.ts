import type { QuotaReading } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { TOLERANCE } from './series';
import { relate, type Relation } from './current-window';
import { arrivedBy, oldestArrival } from './history';
import { countedByEnd } from './models/fixed-window';
import { isExactSince, type Findings } from './models/model';
import type { Quota } from './quota';
import type { Reply, Sample } from './sample';
import { roughLengthOf } from './window-length';

/** A request this soon after a reset is taken to be in the very next window. */
const PROMPT_MS = 1500;
/** A window that opens with more than this part used, and not by us, has not really opened. */
const STILL_SPENT = 0.75;
/** No more than this come back between two resets that each name only the next request. */
const FEW_CALLS = 3;
/** For this long after a trickle, a quota that is whole at its reset has only been left alone. */
const TRICKLE_WINDOWS = 3;

/** A reading, with all that it shows when set beside the earlier ones. */
export interface Evidence extends Findings {
  sample: Sample;
  reading: QuotaReading;
  reply: Reply;
  relation: Relation;
  /** Whether it counts no request but its own. */
  isOpener: boolean;
  /** Whether it was sent at the reset, and refused because that came later than we thought. */
  wasEarly: boolean;
}

/** Our own total that was surely counted before the window that `sample` is the first sign of. */
export function countedBefore({ window, history, readFrom }: Quota, { from }: Sample): number {
  const { endsBy = Infinity } = window;
  return from >= endsBy ? countedByEnd(window, history, endsBy) : arrivedBy(history, readFrom);
}

function isStillSpent(
  { limit, sharing, window }: Quota,
  sample: Sample,
  reply: Reply,
  before: number,
): boolean {
  const notOurs = limit - sample.mostRemaining - (sample.mostCounted - before);
  // Others may have been quicker, but would hardly have left us just the last request, and few before.
  const hadFew = before - window.countedBefore <= FEW_CALLS * reply.cost;
  const gotTheLast = !reply.refusal && sample.remaining < reply.cost && hadFew;
  return notOurs > (limit - reply.cost) * STILL_SPENT && (gotTheLast || !sharing?.isSure);
}

/** Whether a request of ours still counts long after any reset that the server has named. */
function hasOutlived(quota: Quota, sample: Sample): boolean {
  const { length, limit, sharing, hasReset } = quota;
  if (!hasReset || sharing?.isSure || sample.remaining > limit * (1 - STILL_SPENT)) return false;
  const ageMs = sample.from - oldestArrival(quota, sample.mostCounted, sample.mostRemaining);
  // A sliding counter keeps a part of each request for two windows.
  return ageMs > 2 * (length.overMs + ROUNDING_MS) + PROMPT_MS;
}

/** Whether some of the quota came back, or is said to, before its reset. */
function showsTrickle(
  { window }: Quota,
  sample: Sample,
  reply: Reply,
  relation: Relation,
): boolean {
  const { refusal, now, isEstimate } = reply;
  const namesWait = refusal !== undefined && refusal.backoffMs === undefined;
  if (namesWait && now + refusal.pauseMs + ROUNDING_MS < sample.resetFrom) return true;
  const isLaterInWindow =
    relation === 'same' && sample.from >= window.lowestBy && sample.by < window.endsFrom;
  return isLaterInWindow && !isEstimate && sample.remaining > window.lowestRemaining;
}

export function weigh(
  quota: Quota,
  { sample, reading, reply, wasEarly }: Pick<Evidence, 'sample' | 'reading' | 'reply' | 'wasEarly'>,
): Evidence {
  const { window, length, limit, sharing } = quota;
  const exact = !reply.isEstimate && isExactSince(quota, sample.from - roughLengthOf(length));
  const used = limit - sample.mostRemaining;
  const relation = relate(window, sample, exact && !sharing ? used : 0);
  const isNext = relation === 'next' && !wasEarly;
  const before = isNext ? countedBefore(quota, sample) : undefined;
  const prompt = isNext && sample.from <= (window.endsBy ?? -Infinity) + PROMPT_MS;
  const trickled = sharing?.isSure === true && showsTrickle(quota, sample, reply, relation);
  const isLumpy =
    sample.from > (quota.trickledAt ?? -Infinity) + TRICKLE_WINDOWS * roughLengthOf(length);
  return {
    sample,
    reading,
    reply,
    wasEarly,
    relation,
    exact,
    prompt,
    costIsKnown: !reply.isEstimate,
    isOpener: quota.hasLimit && used <= reply.cost + TOLERANCE,
    moved: relation === 'moved',
    carried: relation === 'carried',
    cutShort: isNext && sample.resetBy < window.endsFrom + length.overMs,
    stillSpent: prompt && !reply.isEstimate && isStillSpent(quota, sample, reply, before!),
    outlived: !reply.isEstimate && hasOutlived(quota, sample),
    trickled,
    wholeAgain: isLumpy && prompt && used <= sample.mostCounted - before!,
    countedBefore: before,
  };
}
