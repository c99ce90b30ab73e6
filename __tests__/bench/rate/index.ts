import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { asRatio, missesOf, scoreCell, withLost, worstOf, type Score } from '../figures';
import { chosen, type BenchOptions } from '../options';
import type { Report } from '../report';
import { drawChart } from './chart';
import { missingProgram, runTogether, type Entry, type Run } from './run';
import { COMPARISONS, FLEETS, leastMs, SETTINGS, VARIANTS, type Scenario } from './scenarios';
import { THIRD_PARTY } from './third-party';

const CHART_PATH = join(__dirname, '../../../docs/rate-limit-chart.svg');

interface Result extends Entry {
  runs: Run[];
}

const isOurs = ({ scenario, client }: Entry): boolean => scenario.ours.includes(client);

/** Runs each client through each scenario, many side by side. */
async function runAll(scenarios: Scenario[], options: BenchOptions): Promise<Result[]> {
  const { repeats, peers, together } = options;
  const results = scenarios.flatMap((scenario) =>
    [...scenario.ours, ...(peers ? scenario.peers : [])].map((client): Result => ({
      scenario,
      client,
      runs: [],
    })),
  );
  const missing = new Set(results.flatMap((entry) => missingProgram(entry) ?? []));
  if (missing.size > 0) throw new Error(`it needs apt-get install ${[...missing].join(' ')}`);

  const longestFirst = results.toSorted((a, b) => leastMs(b.scenario) - leastMs(a.scenario));
  // Apart, so that the runs that are judged do not depend on whether the peers run.
  for (const areOurs of [true, false]) {
    const waiting = longestFirst.filter((result) => isOurs(result) === areOurs);
    while (waiting.length > 0) {
      const batch = waiting.splice(0, together);
      for (let repeat = 0; repeat < repeats; repeat++) {
        (await runTogether(batch)).forEach((run, index) => batch[index]!.runs.push(run));
      }
    }
  }
  return results;
}

/** The worst that any of these clients did in the scenario. */
function scoreOf(results: Result[], scenario: Scenario, clients: string[]): Score | undefined {
  const scores = results
    .filter((result) => result.scenario === scenario && clients.includes(result.client))
    .flatMap(({ runs }) => runs)
    .map(({ refusedAtMs, lost, elapsedMs }) => ({
      refusals: refusedAtMs.length,
      lost,
      timeRatio: elapsedMs / leastMs(scenario),
    }));
  return scores.length > 0 ? worstOf(scores) : undefined;
}

function judge(scenarios: Scenario[], results: Result[]): Omit<Report, 'table'> {
  return {
    notes: results.filter(isOurs).flatMap(({ scenario, client, runs }) => {
      const error = runs.find(({ firstError }) => firstError)?.firstError;
      return error ? `${scenario.title}: ${client} lost a call to ${error}` : [];
    }),
    misses: scenarios.flatMap((scenario) =>
      missesOf(scenario.title, scoreOf(results, scenario, scenario.ours)!, scenario.target),
    ),
  };
}

/** A row for each scenario, and a column for Paceline and for each peer. */
function compare(head: string, scenarios: Scenario[], results: Result[]): Report {
  const peers = [...new Set(results.map(({ client }) => client))].filter((client) =>
    scenarios.some((scenario) => scenario.peers.includes(client)),
  );
  const rows = scenarios.map((scenario) => [
    scenario.title,
    ...[scenario.ours, ...peers.map((peer) => [peer])].map((clients) => {
      const score = scoreOf(results, scenario, clients);
      return score ? scoreCell(score) : '';
    }),
  ]);
  return { table: [[head, 'Paceline', ...peers], ...rows], ...judge(scenarios, results) };
}

export async function benchThirdParty(options: BenchOptions): Promise<Report> {
  const scenarios = chosen(THIRD_PARTY, options);
  return compare('Limiter', scenarios, await runAll(scenarios, options));
}

export async function benchFleet(options: BenchOptions): Promise<Report> {
  const scenarios = chosen(FLEETS, options);
  // One at a time, since a large fleet's first calls take all the CPU.
  return compare('Fleet', scenarios, await runAll(scenarios, { ...options, together: 1 }));
}

export async function benchConfigured(options: BenchOptions): Promise<Report> {
  const scenarios = chosen(COMPARISONS, options);
  const results = await runAll(scenarios, options);
  if (options.write) await writeFile(CHART_PATH, drawChart(results));
  return compare('Told', scenarios, results);
}

/** A row for each server, and a column for each setting. A cell shows refusals only if there were any. */
export async function benchVariants(options: BenchOptions): Promise<Report> {
  const servers = chosen(VARIANTS, options);
  const scenarios = servers.flatMap((server) => server.scenarios);
  const results = await runAll(scenarios, options);
  const cellOf = (scenario: Scenario): string => {
    const score = scoreOf(results, scenario, scenario.ours)!;
    return score.refusals > 0 ? scoreCell(score) : withLost(asRatio(score.timeRatio), score.lost);
  };
  const rows = servers.map(({ title, scenarios }) => [title, ...scenarios.map(cellOf)]);
  return { table: [['Server', ...Object.keys(SETTINGS)], ...rows], ...judge(scenarios, results) };
}
