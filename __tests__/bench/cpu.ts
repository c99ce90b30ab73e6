// CPU per request of the built package.
import type { Format } from './built';
import type { ClientName } from './cpu-clients';
import { withRig, type LiveWorker } from './cpu-rig';
import { asRatio, median, overBounds } from './figures';
import type { BenchOptions } from './options';
import type { Report } from './report';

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

/** Each is compared with axios in the same format. ky and got have no CJS build. */
const OURS: ClientName[] = ['Paceline', 'Paceline with undici'];
const PEERS: Record<Format, ClientName[]> = { esm: ['ky', 'got'], cjs: [] };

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

/** Each client's CPU per request, as a multiple of that of axios. */
export function benchCpu({ peers }: BenchOptions): Promise<Report> {
  return withRig('cpu-worker', async (_run, start) => {
    const heads = ['Client', `First ${FIRST_CALLS.toLocaleString('en')} calls`, 'Warm'];
    const report: Report = { table: [heads], misses: [] };
    for (const format of ['esm', 'cjs'] as const) {
      const names: ClientName[] = ['axios', ...OURS, ...(peers ? PEERS[format] : [])];
      const rounds: Round[] = [];
      while (rounds.length < ROUNDS) {
        rounds.push(await measureRound(names.map((name) => start(name, format))));
      }
      for (const [index, name] of names.entries()) {
        const title = `${name}, ${format.toUpperCase()}`;
        const [first, warm] = (['first', 'warm'] as const).map((phase) =>
          // For axios itself, microseconds.
          median(rounds.map((round) => round[phase][index]! / (index > 0 ? round[phase][0]! : 1))),
        ) as [number, number];
        const show = index > 0 ? asRatio : (micros: number) => `${micros.toFixed(0)} µs`;
        report.table.push([title, show(first), show(warm)]);
        report.misses.push(...overBounds(title, { 'warm CPU': [warm, TARGETS[name] ?? Infinity] }));
      }
    }
    return report;
  });
}
