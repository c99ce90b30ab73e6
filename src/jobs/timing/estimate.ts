const FIRST_AGE_MS = 50;
const STEPS_PER_DOUBLING = 16;
const DOUBLINGS = 22;

/**
 * The ages of a job at which it may be polled: 0, then from 50 ms to over two days, each 4% more
 * than the last. Step `n` is the span that ends at `AGES_MS[n]`.
 */
export const AGES_MS: readonly number[] = Array.from(
  { length: DOUBLINGS * STEPS_PER_DOUBLING + 2 },
  (_, step) => step && FIRST_AGE_MS * 2 ** ((step - 1) / STEPS_PER_DOUBLING),
);

export const LAST_STEP = AGES_MS.length - 1;

/** The step whose end is nearest to an age. */
export function stepAt(ageMs: number): number {
  const step = 1 + Math.round(Math.log2(ageMs / FIRST_AGE_MS) * STEPS_PER_DOUBLING);
  return step > 0 ? Math.min(step, LAST_STEP) : 0;
}

/** Jobs that ended, or will end, later than step `after` and no later than step `by`. */
export interface Endings {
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
function shareOut(into: number[], { after, by, weight }: Endings, chances: Chances): void {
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
export function estimate(evidence: readonly Endings[]): Chances {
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
