import { askInBackground } from './child';
import { overBounds, sum, withLost } from './figures';
import { LOADS, STRATEGIES } from './jobs-loads';
import type { JobFigures } from './jobs-race';
import { chosen, type BenchOptions } from './options';
import type { Report } from './report';

const SEEDS = [1, 2, 3];

export interface Question {
  load: string;
  strategy: string;
  seed: number;
}

/** A cell is polls per job, lateness and the whole batch. Learned polling may lose no job and draw no 429. */
export async function benchJobs(options: BenchOptions): Promise<Report> {
  const strategies = Object.keys(STRATEGIES).slice(0, options.peers ? undefined : 1);
  const loads = chosen(
    Object.keys(LOADS).map((title) => ({ title })),
    options,
  ).map(({ title }) => title);
  const questions = loads.flatMap((load) =>
    strategies.flatMap((strategy) => SEEDS.map((seed): Question => ({ load, strategy, seed }))),
  );
  const answers = await askInBackground<JobFigures>('jobs-worker', questions);
  const misses: string[] = [];
  const rows = loads.map((load) => [
    load,
    ...strategies.map((_, index) => {
      const runs = answers.splice(0, SEEDS.length);
      const total = (figure: keyof JobFigures): number => sum(runs.map((run) => run[figure]));
      const mean = (figure: keyof JobFigures): number => total(figure) / runs.length;
      if (index === 0)
        misses.push(
          ...overBounds(load, { lost: [total('lost'), 0], refusals: [total('refused'), 0] }),
        );
      const polls = mean('pollsPerJob').toFixed(1);
      const late = (mean('latenessMs') / 1000).toFixed(1);
      return withLost(`${polls}, ${late}, ${(mean('elapsedMs') / 1000).toFixed(0)}`, total('lost'));
    }),
  ]);
  return { table: [['Jobs', ...strategies], ...rows], misses };
}
