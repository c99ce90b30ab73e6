import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { printHead, printRow, range, verdict } from '../table';
import { drawChart, type Panel } from './chart';
import type { ClientName } from './clients';
import { missingProgram, runScenario, type Run } from './run';
import { COMPARISONS, COMPARISONS_IN_WORDS, leastMs, VARIANTS, type Scenario } from './scenarios';

const CHART_PATH = 'docs/rate-limit-chart.svg';
const COLUMNS = ['429s', 'Lost calls', 'Time', 'Over least possible', 'Target', 'Result'];

export interface RateOptions {
  repeats: number;
  peers: boolean;
  /** Text that a scenario's title must hold. */
  only: string;
}

interface Row {
  scenario: Scenario;
  client: ClientName;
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
  const { refusals, timeRatio } = scenario.target;
  const target = `${refusals > 0 ? `at most ${refusals}` : 0}, 0, at most ${timeRatio.toFixed(2)}x`;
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
    ...(isOurs(row) ? [target, verdict(isMet(row))] : ['', '']),
  ];
}

async function printTable(scenarios: Scenario[], { repeats, peers }: RateOptions): Promise<Row[]> {
  const rows: Row[] = [];
  if (scenarios.length === 0) return rows;
  printHead('Scenario', 'Client', ...COLUMNS);
  for (const scenario of scenarios) {
    for (const client of peers ? [...scenario.ours, ...scenario.peers] : scenario.ours) {
      const row: Row = { scenario, client, runs: [] };
      rows.push(row);
      const missing = missingProgram(scenario, client);
      if (missing) {
        const advice = `**not run**: ${missing} was not found (apt-get install ${missing})`;
        printRow(scenario.title, client, ...COLUMNS.slice(1).fill(''), advice);
        continue;
      }
      while (row.runs.length < repeats) row.runs.push(await runScenario(scenario, client));
      printRow(scenario.title, client, ...cellsOf(row));
    }
  }
  console.log();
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

/** Prints refusals, lost calls and time for each scenario, and says whether Paceline met all. */
export async function benchRate(options: RateOptions): Promise<boolean> {
  const isChosen = ({ title }: Scenario): boolean => title.includes(options.only);
  const compared = await printTable(COMPARISONS.filter(isChosen), options);
  if (options.peers && COMPARISONS.every(isChosen)) await saveChart(compared);
  const rows = [...compared, ...(await printTable(VARIANTS.filter(isChosen), options))];
  if (rows.length === 0) throw new Error(`No scenario has "${options.only}" in its title.`);
  return rows.filter(isOurs).every(isMet);
}
