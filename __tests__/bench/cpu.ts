// CPU per request of the built package.
import type { Format } from './built';
import type { ClientName } from './cpu-clients';
import { withRig, type LiveWorker } from './cpu-rig';
import { median, printHead, printRow, range, verdict } from './table';

const ROUNDS = 3;
const FIRST_CALLS = 5000;
/** Made after the first calls and not counted, while the optimizing compiler finishes. */
const SETTLING_CALLS = 5000;
const WARM_CALLS = 7500;
const SLICE_CALLS = 250;
/** The most CPU that a warm client may spend, as a multiple of plain axios. */
const TARGETS: Partial<Record<ClientName, number>> = {
  Paceline: 1.05,
  'Paceline with undici': 0.6,
};

/** The clients that are compared with axios in the same format. ky and got have no CJS build. */
const GROUPS: Record<'esm' | 'cjs' | 'peers', { format: Format; clients: ClientName[] }> = {
  esm: { format: 'esm', clients: ['Paceline', 'Paceline with undici'] },
  cjs: { format: 'cjs', clients: ['Paceline', 'Paceline with undici'] },
  peers: { format: 'esm', clients: ['ky', 'got'] },
};

/** Microseconds per request, for each worker in turn. */
type Round = Record<'first' | 'warm', number[]>;

/**
 * Measures fresh processes, from after they have loaded their client. They take turns in short
 * slices, because a machine's speed drifts from one second to the next by more than they differ.
 */
async function measureRound(workers: LiveWorker[]): Promise<Round> {
  const spentSoFar = () => Promise.all(workers.map((worker) => worker.ask(0)));
  const measure = async (calls: number): Promise<number[]> => {
    const before = await spentSoFar();
    for (let sent = 0; sent < calls; sent += SLICE_CALLS) {
      for (const worker of workers) await worker.ask(SLICE_CALLS);
    }
    return (await spentSoFar()).map((spent, index) => (spent - before[index]!) / calls);
  };
  try {
    const first = await measure(FIRST_CALLS);
    await measure(SETTLING_CALLS);
    return { first, warm: await measure(WARM_CALLS) };
  } finally {
    for (const worker of workers) worker.stop();
  }
}

/** Prints a row for each client, of which axios is the first, and says whether all met their target. */
function report(names: ClientName[], format: Format, rounds: Round[]): boolean {
  const verdicts = names.map((name, index) => {
    const ratios = (phase: keyof Round) => rounds.map((r) => r[phase][index]! / r[phase][0]!);
    const cells = (phase: keyof Round) => [
      median(rounds.map((round) => round[phase][index]!)).toFixed(0),
      index === 0 ? '' : `${median(ratios(phase)).toFixed(2)}x (${range(ratios(phase), 2)})`,
    ];
    const target = TARGETS[name];
    const met = target === undefined || median(ratios('warm')) <= target;
    const judged = target === undefined ? '' : `at most ${target}x: ${verdict(met)}`;
    printRow(name, format.toUpperCase(), ...cells('first'), ...cells('warm'), judged);
    return met;
  });
  return verdicts.every(Boolean);
}

/** Prints each client's CPU per request, and says whether the targets were met. */
export function benchCpu(group: keyof typeof GROUPS): Promise<boolean> {
  const { format, clients } = GROUPS[group];
  const names: ClientName[] = ['axios', ...clients];
  return withRig('cpu-worker', async (_run, start) => {
    const rounds: Round[] = [];
    while (rounds.length < ROUNDS) {
      rounds.push(await measureRound(names.map((name) => start(name, format))));
    }
    const first = `First ${FIRST_CALLS.toLocaleString('en')} calls (µs)`;
    printHead('Client', 'Format', first, 'Against axios', 'Warm (µs)', 'Against axios', 'Target');
    return report(names, format, rounds);
  });
}
