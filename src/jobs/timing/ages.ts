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
