/** How a client did, or the most that it may do. Time is over the least possible. */
export interface Score {
  refusals: number;
  lost: number;
  timeRatio: number;
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The value that this share of them do not exceed. */
export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1]!;
}

export const median = (values: number[]): number => quantile(values, 0.5);

export const asRatio = (ratio: number): string => `${ratio.toFixed(2)}x`;

export const asCount = (count: number): string => count.toLocaleString('en');

/** The worst of each figure. */
export function worstOf(scores: Score[]): Score {
  const worst = (figure: keyof Score): number => Math.max(...scores.map((score) => score[figure]));
  return { refusals: worst('refusals'), lost: worst('lost'), timeRatio: worst('timeRatio') };
}

/** Adds the lost calls to a table's cell, if there were any. */
export function withLost(cell: string, lost: number): string {
  return lost > 0 ? `${cell}, **${asCount(lost)} lost**` : cell;
}

export function scoreCell({ refusals, lost, timeRatio }: Score): string {
  return withLost(`${refusals}, ${asRatio(timeRatio)}`, lost);
}

/** A line for each figure that is over its bound, to go in a report's `misses`. */
export function overBounds(
  title: string,
  figures: Record<string, [value: number, most: number]>,
): string[] {
  return Object.entries(figures)
    .filter(([, [value, most]]) => !(value <= most))
    .map(
      ([name, [value, most]]) =>
        `${title}: ${name} ${Number(value.toFixed(3))}, over ${Number(most.toFixed(3))}`,
    );
}

/** How a score misses its target. No call may be lost. */
export function missesOf(title: string, score: Score, target: Omit<Score, 'lost'>): string[] {
  return overBounds(title, {
    'lost calls': [score.lost, 0],
    refusals: [score.refusals, target.refusals],
    time: [score.timeRatio, target.timeRatio],
  });
}
