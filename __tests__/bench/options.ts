/** What the command line chooses. */
export interface BenchOptions {
  repeats: number;
  peers: boolean;
  /** Text that a row's title must hold. */
  only: string;
  /** How many real-socket runs go side by side. */
  together: number;
  /** The seeds of the random APIs. */
  seeds: number[];
  /** Whether to update the manual. */
  write: boolean;
}

/** The rows that `--only` leaves. */
export function chosen<T extends { title: string }>(rows: T[], { only }: BenchOptions): T[] {
  const matches = rows.filter(({ title }) => title.includes(only));
  if (matches.length === 0) throw new Error(`No row has "${only}" in its title.`);
  return matches;
}
