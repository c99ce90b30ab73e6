/** Prints the head of a Markdown table. Its rows follow as they are measured. */
export function printHead(...columns: string[]): void {
  printRow(...columns);
  printRow(...columns.map(() => '---'));
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

/** The lowest and highest of some figures, or one figure when they print alike. */
export function range(values: number[], digits = 0, unit = ''): string {
  const low = Math.min(...values).toFixed(digits);
  const high = Math.max(...values).toFixed(digits);
  return `${low === high ? low : `${low} to ${high}`}${unit}`;
}

export function verdict(met: boolean): string {
  return met ? 'met' : '**missed**';
}

/** A target for 429s, lost calls and time, in that order. */
export function targetInWords(target: { refusals: number; timeRatio: number }): string {
  const { refusals, timeRatio } = target;
  return `${refusals > 0 ? `at most ${refusals}` : 0}, 0, at most ${timeRatio.toFixed(2)}x`;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}
