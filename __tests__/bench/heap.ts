import { withRig } from './cpu-rig';
import { asCount, overBounds } from './figures';
import type { Report } from './report';

const CLIENTS = ['Paceline', 'Paceline with undici'];
const MARKS = [20_000, 110_000, 200_000];
const MIB = 1024 * 1024;
/** Room for compiled code. One number kept for each call would take 1.4 MiB. */
const MAX_GROWTH_MIB = 1;

/** The memory retained from 20,000 to 200,000 calls, which must stay flat. */
export function benchHeap(): Promise<Report> {
  return withRig('heap-worker', async (run) => {
    // Side by side, since sharing the processor does not change what a client retains.
    const bytes = await Promise.all(CLIENTS.map((name) => run<number[]>(name, ...MARKS)));
    const rows = CLIENTS.map((name, index) => ({ name, mib: bytes[index]!.map((n) => n / MIB) }));
    return {
      table: [
        ['Retained MiB after this many calls', ...MARKS.map(asCount)],
        ...rows.map(({ name, mib }) => [name, ...mib.map((size) => size.toFixed(1))]),
      ],
      misses: rows.flatMap(({ name, mib }) =>
        overBounds(name, { 'MiB of growth': [mib.at(-1)! - mib[0]!, MAX_GROWTH_MIB] }),
      ),
    };
  });
}
