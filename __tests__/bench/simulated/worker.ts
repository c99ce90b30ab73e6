// Runs one simulated API for each question, on the built package.
import { drawScenario, type Family } from '../../random-apis/draw';
import { paceline, simulate } from '../../scenarios/simulate';
import { SCENARIOS } from '../../scenarios/table';
import type { Score } from '../figures';
import { serve } from '../forked';
import { PEERS } from './clients';

/** A random API of a family, or the fixed one with this title. */
export type Question = ({ family: Family } | { title: string }) & { seed: number; peers: boolean };

export interface Answer {
  title: string;
  calls: number;
  /** Paceline's, and then those of `PEERS`. */
  scores: Score[];
}

async function answer(question: Question): Promise<Answer> {
  const { seed, peers } = question;
  const scenario =
    'family' in question
      ? drawScenario(question.family, seed)
      : SCENARIOS.find(({ title }) => title === question.title)!;
  const clients = [paceline, ...(peers ? PEERS : [])];
  const outcomes = await simulate(scenario, seed, clients);
  const scores = outcomes.map(({ errors, ...rest }) => ({ ...rest, lost: errors.length }));
  return { title: scenario.title, calls: scenario.calls, scores };
}

void serve(async () => ({ answer }));
