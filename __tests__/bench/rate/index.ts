import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { chosen, type BenchOptions } from '../options';
import { printHead, printRow, range, targetInWords, verdict } from '../table';
import { drawChart, type Panel } from './chart';
import { missingProgram, runTogether, type Entry, type Run } from './run';
import { COMPARISONS, COMPARISONS_IN_WORDS, leastMs, VARIANTS, type Scenario } from './scenarios';
import { UNTOLD } from './untold-scenarios';

const CHART_PATH = 'docs/rate-limit-chart.svg';
const COLUMNS = ['429s', 'Lost calls', 'Time', 'Over least possible', 'Target', 'Result'];

interface Row extends Entry {
  /** Empty when a program was missing. */
  runs: Run[];
}

function isMet({ scenario, runs }: Row): boolean {
  const { refusals, timeRatio } = scenario.target;
  const reaches = ({ refusedAtMs, lost, elapsedMs }: Run): boolean =>
    refusedAtMs.length <= refusals && lost === 0 && elapsedMs <= timeRatio * leastMs(scenario);
  return runs.length > 0 && runs.every(reaches);
}

function isOurs({ scenario, client }: Row): boolean {
  return scenario.ours.includes(client);
}

function cellsOf(row: Row): string[] {
  const { scenario, runs } = row;
  return [
    range(runs.map(({ refusedAtMs }) => refusedAtMs.length)),
    range(runs.map(({ lost }) => lost)),
    range(
      runs.map(({ elapsedMs }) => elapsedMs / 1000),
      2,
      ' s',
    ),
    range(
      runs.map(({ elapsedMs }) => elapsedMs / leastMs(scenario)),
      3,
      'x',
    ),
    ...(isOurs(row) ? [targetInWords(scenario.target), verdict(isMet(row))] : ['', '']),
  ];
}

function printResult(row: Row): void {
  const missing = missingProgram(row.scenario, row.client);
  const advice = `**not run**: ${missing} was not found (apt-get install ${missing})`;
  const cells = missing ? [...COLUMNS.slice(1).fill(''), advice] : cellsOf(row);
  printRow(row.scenario.title, row.client, ...cells);
}

async function printTable(scenarios: Scenario[], options: BenchOptions): Promise<Row[]> {
  const { repeats, peers, together } = options;
  const rows = scenarios.flatMap((scenario) =>
    [...scenario.ours, ...(peers ? scenario.peers : [])].map((client): Row => ({
      scenario,
      client,
      runs: [],
    })),
  );
  if (rows.length === 0) return rows;
  printHead('Scenario', 'Client', ...COLUMNS);
  for (let start = 0; start < rows.length; start += together) {
    const batch = rows.slice(start, start + together);
    const runnable = batch.filter(({ scenario, client }) => !missingProgram(scenario, client));
    for (let repeat = 0; repeat < repeats; repeat++) {
      const runs = await runTogether(runnable);
      runnable.forEach((row, index) => row.runs.push(runs[index]!));
    }
    batch.forEach(printResult);
  }
  console.log();
  for (const { scenario, client, runs } of rows.filter(isOurs)) {
    const error = runs.find(({ firstError }) => firstError)?.firstError;
    if (error) console.log(`${client} lost a call in "${scenario.title}" to ${error}\n`);
  }
  return rows;
}

/** Draws each client's first run of the one-process scenarios, if all of them ran. */
async function saveChart(rows: Row[]): Promise<void> {
  const panels: Panel[] = [];
  for (const { scenario, client, runs } of rows) {
    if (scenario.processes > 1) continue;
    if (!runs[0]) return console.log(`${CHART_PATH} is unchanged, as a scenario was not run.\n`);
    panels.push({ column: scenario.title, row: client, run: runs[0] });
  }
  await writeFile(join(__dirname, '../../..', CHART_PATH), drawChart(panels, COMPARISONS_IN_WORDS));
  console.log(`Drew ${CHART_PATH}.\n`);
}

const allMet = (rows: Row[]): boolean => rows.filter(isOurs).every(isMet);

// Each prints refusals, lost calls and time for its scenarios, and says whether Paceline met all.

export async function benchRate(options: BenchOptions): Promise<boolean> {
  const scenarios = chosen(COMPARISONS, options);
  const rows = await printTable(scenarios, options);
  if (options.peers && scenarios.length === COMPARISONS.length) await saveChart(rows);
  return allMet(rows);
}

export async function benchVariants(options: BenchOptions): Promise<boolean> {
  return allMet(await printTable(chosen(VARIANTS, options), options));
}

export async function benchUntold(options: BenchOptions): Promise<boolean> {
  return allMet(await printTable(chosen(UNTOLD, options), options));
}
