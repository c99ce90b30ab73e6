import { FAMILY_NAMES, type Family } from '../../random-apis/draw';
import { SCENARIOS } from '../../scenarios/table';
import { askInBackground } from '../child';
import {
  asRatio,
  missesOf,
  overBounds,
  quantile,
  scoreCell,
  sum,
  withLost,
  worstOf,
} from '../figures';
import type { Score } from '../figures';
import { chosen, type BenchOptions } from '../options';
import type { Report } from '../report';
import type { Answer, Question } from './worker';

/** For a family as a whole: refusals in 1,000 calls, and time at the ninth decile and at worst. */
const GOALS: Record<Family, [refusals: number, ninthDecile: number, worst: number]> = {
  Reported: [1.5, 1.15, 2],
  'One store': [1.5, 1.15, 2],
  'No store': [80, 1.35, 2],
  Silent: [30, 1.25, 2],
  'Light load': [0, 1.5, 2.2],
  Unkind: [25, 1.3, 2],
  Troubled: [25, 1.35, 2],
};

/** Orders runs from good to bad. A tenth of the calls refused weighs as much as a tenth more time. */
const harm = ({ lost, refusals, timeRatio }: Score, calls: number): number =>
  1000 * lost + timeRatio + refusals / calls;

const CLIENTS: Record<string, (answer: Answer) => Score> = {
  Paceline: ({ scores }) => scores[0]!,
  'AWS adaptive': ({ scores }) => scores[1]!,
  // Whichever of its two set-ups did better on this API.
  'Bottleneck, told': ({ scores, calls }) =>
    scores.slice(2).sort((a, b) => harm(a, calls) - harm(b, calls))[0]!,
};

function summarise(answers: Answer[], scoreOf = CLIENTS.Paceline!) {
  const scores = answers.map(scoreOf);
  const times = scores.map(({ timeRatio }) => timeRatio);
  const refusals = sum(scores.map((score) => score.refusals));
  return {
    lost: sum(scores.map(({ lost }) => lost)),
    refusals: (1000 * refusals) / sum(answers.map(({ calls }) => calls)),
    ninthDecile: quantile(times, 0.9),
    worst: quantile(times, 1),
  };
}

const perThousand = (refusals: number): string => refusals.toFixed(refusals < 10 ? 1 : 0);

const ask = (questions: Question[]) => askInBackground<Answer>('simulated/worker', questions);

export async function benchRandom(options: BenchOptions): Promise<Report> {
  const { seeds, peers } = options;
  const families = chosen(
    FAMILY_NAMES.map((title) => ({ title })),
    options,
  ).map(({ title }) => title);
  const all = await ask(
    families.flatMap((family) => seeds.map((seed) => ({ family, seed, peers }))),
  );
  const clients = Object.entries(CLIENTS).slice(0, peers ? undefined : 1);
  const report = {
    table: [['APIs', ...clients.map(([name]) => name)]],
    notes: [],
    misses: [],
  } as Required<Report>;

  for (const family of families) {
    const answers = all.splice(0, seeds.length);
    const cells = clients.map(([, scoreOf]) => {
      const { lost, refusals, ninthDecile, worst } = summarise(answers, scoreOf);
      return withLost(`${perThousand(refusals)}, ${asRatio(ninthDecile)}, ${asRatio(worst)}`, lost);
    });
    report.table.push([family, ...cells]);

    const harms = answers.map(({ scores, calls }) => harm(scores[0]!, calls));
    const worstAt = harms.indexOf(Math.max(...harms));
    const { title, calls, scores } = answers[worstAt]!;
    report.notes.push(
      `The worst of ${family} is seed ${seeds[worstAt]}: ${scoreCell(scores[0]!)} in ${calls} calls; ${title}`,
    );

    const { lost, refusals, ninthDecile, worst } = summarise(answers);
    const goal = GOALS[family];
    report.misses.push(
      ...overBounds(family, {
        'lost calls': [lost, 0],
        'refusals in 1,000': [refusals, goal[0]],
        'time at the ninth decile': [ninthDecile, goal[1]],
        'worst time': [worst, goal[2]],
      }),
    );
  }
  return report;
}

/** The table has a row for each kind of scenario, and the notes a line for each scenario. */
export async function benchFixed(options: BenchOptions): Promise<Report> {
  const scenarios = chosen(SCENARIOS, options);
  const seeds = Array.from({ length: options.repeats }, (_, index) => index + 1);
  const answers = await ask(
    scenarios.flatMap(({ title }) => seeds.map((seed) => ({ title, seed, peers: false }))),
  );
  const kindOf = ({ title }: { title: string }): string => title.split(':')[0]!;
  const rows = [...new Set(scenarios.map(kindOf))].map((kind) => {
    const ofKind = answers.filter((answer) => kindOf(answer) === kind);
    const { lost, refusals, worst } = summarise(ofKind);
    const count = `${ofKind.length / seeds.length}`;
    return [kind, count, withLost(perThousand(refusals), lost), asRatio(worst)];
  });
  const results = scenarios.map(({ title, target }) => {
    const runs = answers.filter((answer) => answer.title === title);
    return { title, target, score: worstOf(runs.map(CLIENTS.Paceline!)) };
  });
  return {
    table: [['Kind', 'Scenarios', 'Refused in 1,000', 'Worst time'], ...rows],
    notes: results.map(({ title, score }) => `${title}: ${scoreCell(score)}`),
    misses: results.flatMap(({ title, score, target }) => missesOf(title, score, target)),
  };
}
