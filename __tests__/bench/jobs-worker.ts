// Races one way of polling through one load for each question, on the built package.
import { serve } from './forked';
import type { Question } from './jobs';
import { LOADS, STRATEGIES } from './jobs-loads';
import { raceJobs } from './jobs-race';

void serve(async () => ({
  answer: ({ load, strategy, seed }: Question) =>
    raceJobs(LOADS[load]!, STRATEGIES[strategy], seed),
}));
