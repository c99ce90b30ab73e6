import { CLIENTS, type ClientName } from './cpu-clients';
import { runAlone, withRig } from './cpu-rig';

const ROUNDS = 5;
const WARM_UP_CALLS = 10_000;
const MEASURED_CALLS = 15_000;
/** The most CPU that a client may spend, as a multiple of plain axios. */
const TARGETS: Partial<Record<ClientName, number>> = { Paceline: 1.1, 'Paceline with undici': 0.6 };

function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1]!;
}

/** Prints each client's CPU per request, and says whether the targets were met. */
export async function benchCpu(): Promise<boolean> {
  const names = Object.keys(CLIENTS) as ClientName[];
  const samples = new Map(names.map((name) => [name, [] as number[]]));
  await withRig('cpu-worker', async (run) => {
    for (let round = 0; round < ROUNDS; round++) {
      // Each round starts one client later, so that a drift in the machine favours none.
      for (let turn = 0; turn < names.length; turn++) {
        const name = names[(round + turn) % names.length]!;
        samples.get(name)!.push(await run<number>(name, WARM_UP_CALLS, MEASURED_CALLS));
      }
    }
  });

  const baseline = median(samples.get('axios')!);
  let allMet = true;
  console.log('| Client | CPU per request (µs) | Range | Against axios | Target |');
  console.log('| --- | ---: | ---: | ---: | --- |');
  for (const [name, values] of samples) {
    const ratio = median(values) / baseline;
    const target = TARGETS[name];
    const met = target === undefined || ratio <= target;
    allMet &&= met;
    const cells = [
      name,
      median(values).toFixed(0),
      `${Math.min(...values).toFixed(0)}–${Math.max(...values).toFixed(0)}`,
      `${ratio.toFixed(2)}x`,
      target === undefined ? '' : `at most ${target}x: ${met ? 'met' : 'missed'}`,
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
  return allMet;
}

if (require.main === module) runAlone(benchCpu);
