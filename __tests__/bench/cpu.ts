import { CLIENTS, type ClientName } from './cpu-clients';
import { runAlone, withRig, type LiveWorker } from './cpu-rig';
import { median, range } from './table';

const ROUNDS = 5;
const WARM_UP_CALLS = 10_000;
const MEASURED_CALLS = 15_000;
const SLICE_CALLS = 500;
/** The most CPU that a client may spend, as a multiple of plain axios. */
const TARGETS: Partial<Record<ClientName, number>> = { Paceline: 1.1, 'Paceline with undici': 0.6 };

/**
 * Microseconds per request for each client, in fresh processes. They take turns in short slices,
 * because a machine's speed drifts from one second to the next by more than the clients differ.
 */
async function measureRound(workers: LiveWorker[]): Promise<number[]> {
  const takeTurns = async (calls: number): Promise<number[]> => {
    const spent: number[] = [];
    for (let sent = 0; sent < calls; sent += SLICE_CALLS) {
      for (const [index, worker] of workers.entries()) spent[index] = await worker.ask(SLICE_CALLS);
    }
    return spent;
  };
  try {
    const before = await takeTurns(WARM_UP_CALLS);
    const after = await takeTurns(MEASURED_CALLS);
    return after.map((spent, index) => (spent - before[index]!) / MEASURED_CALLS);
  } finally {
    for (const worker of workers) worker.stop();
  }
}

/** Prints each client's CPU per request, and says whether the targets were met. */
export async function benchCpu(): Promise<boolean> {
  const names = Object.keys(CLIENTS) as ClientName[];
  const rounds: number[][] = [];
  await withRig('cpu-worker', async (_run, start) => {
    while (rounds.length < ROUNDS) rounds.push(await measureRound(names.map(start)));
  });

  let allMet = true;
  console.log('| Client | CPU per request (µs) | Against axios | Range | Target |');
  console.log('| --- | ---: | ---: | ---: | --- |');
  for (const [index, name] of names.entries()) {
    const ratios = rounds.map((round) => round[index]! / round[names.indexOf('axios')]!);
    const ratio = median(ratios);
    const target = TARGETS[name];
    const met = target === undefined || ratio <= target;
    allMet &&= met;
    const cells = [
      name,
      median(rounds.map((round) => round[index]!)).toFixed(0),
      `${ratio.toFixed(2)}x`,
      range(ratios, 2, 'x'),
      target === undefined ? '' : `at most ${target}x: ${met ? 'met' : 'missed'}`,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
  return allMet;
}

if (require.main === module) runAlone(benchCpu);
