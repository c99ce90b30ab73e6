/** What the command line chooses. */
export interface BenchOptions {
  repeats: number;
  peers: boolean;
  /** Text that a scenario's title must hold. */
  only: string;
  /** How many real-socket runs go side by side. */
  together: number;
}

/** The scenarios that `--only` leaves. */
export function chosen<T extends { title: string }>(scenarios: T[], { only }: BenchOptions): T[] {
  const matches = scenarios.filter(({ title }) => title.includes(only));
  if (matches.length === 0) throw new Error(`No scenario has "${only}" in its title.`);
  return matches;
}
