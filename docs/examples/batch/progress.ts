import type { BatchProgress } from 'paceline';

const BAR_WIDTH = 20;
const LINES_IN_A_PIPE = 4;

function describeFinish({ remainingMs }: BatchProgress): string {
  if (remainingMs === undefined) return 'estimating';
  return remainingMs === 0 ? 'done' : `about ${Math.ceil(remainingMs / 1000)} s to go`;
}

/** A progress line: redrawn in place on a terminal, and a few plain lines in a pipe or a log. */
export class Progress {
  readonly #label: string;
  #ended = 0;

  constructor(label: string) {
    this.#label = label;
  }

  show(progress: BatchProgress): void {
    const { total = 0, running, succeeded, failed } = progress;
    const ended = succeeded + failed;
    const isLast = ended === total;
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * ended) / total)).padEnd(BAR_WIDTH, '.');
    const counts = `${`${ended}/${total}`.padStart(7)}  ${running} running, ${failed} failed`;
    const line = `${this.#label} [${bar}] ${counts}, ${describeFinish(progress)}`;
    const { stdout } = process;
    if (stdout.isTTY) {
      // A line that wraps could not be redrawn.
      const fitted = line.slice(0, (stdout.columns || 80) - 1);
      stdout.write(`\r${fitted}\x1b[K${isLast ? '\n' : ''}`);
    } else if (
      ended > this.#ended &&
      (isLast || ended % Math.ceil(total / LINES_IN_A_PIPE) === 0)
    ) {
      stdout.write(`${line}\n`);
    }
    this.#ended = ended;
  }
}
