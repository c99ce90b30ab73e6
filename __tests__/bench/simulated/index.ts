import { once } from 'node:events';
import { forkOnBuild } from '../built';
import type { BenchOptions } from '../options';

/** Prints each simulated scenario's figures, and says whether Paceline met all its targets. */
export async function benchSimulated(options: BenchOptions): Promise<boolean> {
  const [code] = await once(await forkOnBuild('simulated/worker', options), 'exit');
  return code === 0;
}
