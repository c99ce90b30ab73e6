import { withRig } from './cpu-rig';

const MARKS = [20_000, 65_000, 110_000, 155_000, 200_000];
const MIB = 1024 * 1024;
/** Room for compiled code. One number kept for each call would take 1.4 MiB. */
const MAX_GROWTH_BYTES = MIB;

/** Prints the memory retained from 20,000 to 200,000 calls, and says whether it stayed flat. */
export function benchHeap(): Promise<boolean> {
  return withRig('heap-worker', async (run) => {
    const columns = MARKS.map((calls) => `${calls.toLocaleString('en')} calls`);
    console.log(`| Retained MiB | ${columns.join(' | ')} | Growth | Target |`);
    console.log(`| --- |${' ---: |'.repeat(MARKS.length + 1)} --- |`);
    let allMet = true;
    const names = ['Paceline', 'Paceline with undici'];
    // Side by side, since sharing the processor does not change what a client retains.
    const results = await Promise.all(names.map((name) => run<number[]>(name, ...MARKS)));
    for (const [index, name] of names.entries()) {
      const readings = results[index]!;
      const growth = readings.at(-1)! - readings[0]!;
      const met = growth <= MAX_GROWTH_BYTES;
      allMet &&= met;
      const figures = [...readings, growth].map((bytes) => (bytes / MIB).toFixed(2));
      const verdict = `at most ${MAX_GROWTH_BYTES / MIB}: ${met ? 'met' : 'missed'}`;
      console.log(`| ${[name, ...figures, verdict].join(' | ')} |`);
    }
    return allMet;
  });
}
