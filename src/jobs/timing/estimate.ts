import { AGES_MS, LAST_STEP } from './ages';

/** Jobs that ended, or will end, later than step `after` and no later than step `by`. */
export interface Evidence {
  after: number;
  by: number;
  weight: number;
}

/** For each step of `AGES_MS`, the chance that a job ends in it. */
export type Chances = readonly number[];

const ROUNDS = 8;
/** How much of a step's chance goes to each neighbour in a round. It keeps the estimate smooth. */
const SPILL = 0.1;
/** The weight of the first guess, counted in jobs. It keeps durations that we have not seen possible. */
const DOUBT = 0.3;
const GUESSED_MEDIAN_MS = 10_000;

function normalized(weights: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** With nothing to go by: a log-logistic curve, wide enough for 100 ms and for an hour. */
export const FIRST_GUESS: Chances = normalized(
  AGES_MS.map((ageMs) => {
    const odds = (ageMs / GUESSED_MEDIAN_MS) ** 0.8;
    return odds / (1 + odds) ** 2;
  }),
);

/** Shares out each piece of evidence over its steps, in proportion to `chances`. */
function shareOut(into: number[], { after, by, weight }: Evidence, chances: Chances): void {
  let total = 0;
  for (let step = after + 1; step <= by; step++) total += chances[step]!;
  for (let step = after + 1; step <= by; step++) into[step]! += (weight * chances[step]!) / total;
}

function smoothed(weights: readonly number[]): number[] {
  return weights.map((own, step) => {
    const around = (step > 1 ? weights[step - 1]! : own) + (weights[step + 1] ?? own);
    return step && own + SPILL * (around - 2 * own) + DOUBT * FIRST_GUESS[step]!;
  });
}

/**
 * Estimates how long jobs take. A poll never gives a duration, only that the job ended since the
 * poll before, so this is Turnbull's estimator for such spans, with smoothing between its rounds.
 */
export function estimate(evidence: readonly Evidence[]): Chances {
  let chances: Chances | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    const weights = AGES_MS.map(() => 0);
    for (const piece of evidence) {
      // A step's length grows with its age, so to begin with each moment of a span is as likely.
      shareOut(weights, piece, chances ?? (piece.by === LAST_STEP ? FIRST_GUESS : AGES_MS));
    }
    chances = smoothed(weights);
  }
  return normalized(chances!);
}

/** The geometric mean, which a few very slow jobs do not drag far. */
export function typicalMs(chances: Chances): number {
  return Math.exp(
    chances.reduce((sum, chance, step) => step && sum + chance * Math.log(AGES_MS[step]!), 0),
  );
}
