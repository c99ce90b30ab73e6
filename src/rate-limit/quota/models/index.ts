import type { Balance } from '../balance';
import type { Sample } from '../sample';
import { fixedWindow } from './fixed-window';
import type { Facts, Findings, Model } from './model';
import { slidingCounter, type SlidingCounter } from './sliding-counter';
import { slidingWindow, type SlidingWindow } from './sliding-window';
import { ignoreReset, tokenBucket, type TokenBucket } from './token-bucket';

/** The ways in which a quota may come back that no reading has ruled out yet. */
export interface Candidates {
  fixedWindow?: Balance;
  slidingWindow?: SlidingWindow;
  slidingCounter?: SlidingCounter;
  tokenBucket?: TokenBucket;
}

export type ModelName = keyof Candidates;

const MODELS = { fixedWindow, slidingWindow, slidingCounter, tokenBucket } as Record<
  ModelName,
  Model<Balance>
>;

export const MODEL_NAMES = Object.keys(MODELS) as ModelName[];

/** A model that needs this much of the limit to have been used by others is a poor explanation. */
const FAR_OFF = 0.25;
const FAR_OFF_WHEN_SHARED = 0.75;

export function namesOf(candidates: Candidates): ModelName[] {
  return MODEL_NAMES.filter((name) => candidates[name]);
}

export function openCandidates(sample: Sample, facts: Facts, names = MODEL_NAMES): Candidates {
  const candidates: Partial<Record<ModelName, Balance>> = {};
  for (const name of names) {
    // Without resets a counter cannot be placed in time.
    if (name === 'slidingCounter' && sample.resetBy === Infinity) continue;
    candidates[name] = MODELS[name].open(sample, facts);
  }
  return candidates as Candidates;
}

/** Starts those of the models anew that have been dropped. */
export function revive(
  candidates: Candidates,
  sample: Sample,
  facts: Facts,
  names = MODEL_NAMES,
): void {
  const dropped = names.filter((name) => !candidates[name]);
  Object.assign(candidates, openCandidates(sample, facts, dropped));
}

/**
 * Drops the models that a sample rules out, and starts again with all if none is left. Gives how
 * much others must have used for the best of them to be right.
 */
export function testCandidates(
  candidates: Candidates,
  sample: Sample,
  facts: Facts,
  findings: Findings,
): number {
  const farOffBy = facts.limit * (sample.isShared ? FAR_OFF_WHEN_SHARED : FAR_OFF);
  let least = Infinity;
  let most = 0;
  let farOff: ModelName[] | undefined;
  for (const name of MODEL_NAMES) {
    const state = candidates[name];
    if (!state) continue;
    const unexplained = MODELS[name].learn(state, sample, facts, findings);
    if (unexplained === undefined) candidates[name] = undefined;
    else if (unexplained > farOffBy) (farOff ??= []).push(name);
    least = Math.min(least, unexplained ?? Infinity);
    most = Math.max(most, unexplained ?? 0);
  }
  if (least < farOffBy / 2 && (findings.exact || !sample.isShared))
    for (const name of farOff ?? []) candidates[name] = undefined;
  const isUnexplained = least === Infinity || (findings.exact && least > farOffBy);
  const { outlived, stillSpent } = findings;
  if (outlived)
    candidates.fixedWindow = candidates.slidingWindow = candidates.slidingCounter = undefined;
  if (
    outlived ||
    (stillSpent && (sample.isShared || least > farOffBy) && sample.resetBy < Infinity)
  ) {
    revive(candidates, sample, facts, ['tokenBucket']);
    ignoreReset(candidates.tokenBucket!);
  } else if (isUnexplained) revive(candidates, sample, facts);
  else if (findings.wholeAgain && sample.isShared)
    revive(candidates, sample, facts, ['fixedWindow']);
  // A model that expects little to come back would hide them.
  if (sample.isShared && !farOff) return most;
  return least < Infinity ? least : 0;
}

/** When every model that is left allows our own total to reach `total`. */
export function allAllowAt(candidates: Candidates, total: number, facts: Facts): number {
  let at = -Infinity;
  for (const name of MODEL_NAMES) {
    const state = candidates[name];
    if (state) at = Math.max(at, MODELS[name].allowsAt(state, total, facts));
  }
  return at;
}
