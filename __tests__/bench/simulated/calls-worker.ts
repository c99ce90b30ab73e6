import { misses, paceline, simulate, type Outcome } from '../../scenarios/simulate';
import { SCENARIOS } from '../../scenarios/table';
import { runPart } from '../forked';
import { chosen, type BenchOptions } from '../options';
import { printHead, printRow, targetInWords, verdict } from '../table';
import { PEERS } from './clients';

function worstOf(outcomes: Outcome[]): string {
  const worst = (read: (outcome: Outcome) => number): number => Math.max(...outcomes.map(read));
  return [
    worst(({ refusals }) => refusals),
    worst(({ errors }) => errors.length),
    `${worst(({ timeRatio }) => timeRatio).toFixed(3)}x`,
  ].join(', ');
}

async function printTable(options: BenchOptions): Promise<boolean> {
  const scenarios = chosen(SCENARIOS, options);
  const peers = options.peers ? PEERS : {};
  const clients = [paceline, ...Object.values(peers)];
  const seeds = options.repeats > 1 ? `the worst of seeds 1 to ${options.repeats}` : 'on seed 1';
  console.log(`Each cell is 429s, lost calls, and time over the least possible, ${seeds}.\n`);
  printHead('Scenario', 'Calls', 'Paceline', 'Target', 'Result', ...Object.keys(peers));

  let metCount = 0;
  for (const scenario of scenarios) {
    const runs: Outcome[][] = [];
    for (let seed = 1; seed <= options.repeats; seed++) {
      runs.push(await simulate(scenario, seed, clients));
    }
    const [ours, ...theirs] = clients.map((_, index) => worstOf(runs.map((run) => run[index]!)));
    const met = runs.every(([outcome]) => misses(scenario, outcome!).length === 0);
    if (met) metCount++;
    const { title, calls, target } = scenario;
    printRow(title, String(calls), ours!, targetInWords(target), verdict(met), ...theirs);
  }
  console.log(`\nPaceline met ${metCount} of ${scenarios.length}.`);
  return metCount === scenarios.length;
}

runPart(printTable);
