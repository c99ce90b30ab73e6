import type { SdkError } from '../errors';
import { now } from '../support/clock';
import { defineHidden } from '../support/values';

/** Taking a stack costs some 25 µs, so this many in a second use about 1% of a core. */
const STACKS_PER_SECOND = 400;

/** Where a call was made. Its errors arise in callbacks, whose stacks do not lead there. */
export interface CallSite {
  stack?: string;
}

let secondEndsAt = 0;
let taken = 0;

/** Takes the stack above the function `entry`, unless calls come too fast for that to be cheap. */
export function callSiteOf(entry: NewableFunction | CallableFunction): CallSite | undefined {
  const time = now();
  if (time >= secondEndsAt) [secondEndsAt, taken] = [time + 1000, 0];
  if (++taken > STACKS_PER_SECOND) return undefined;
  const site: CallSite = {};
  Error.captureStackTrace?.(site, entry);
  return site;
}

/** The functions that await the present one. */
function awaitingFrames(): string | undefined {
  return new Error().stack?.match(/^ +at async .*/gm)?.join('\n');
}

/** Puts the frames that made the call, or else those that await it, below those that made the error. */
export function addCallSite(error: SdkError, site: CallSite | undefined): void {
  const frames = site
    ? site.stack?.replace(/^(Error|\[object Object]).*\n?/, '')
    : awaitingFrames();
  const own = error.stack?.replace(/\n +at (async |.*\(node:).*/g, '');
  if (own && frames) defineHidden(error, 'stack', `${own}\n${frames}`);
}
