const BAR_WIDTH = 20;
const LINES_IN_A_PIPE = 4;

/** A progress line: redrawn in place on a terminal, and a few plain lines in a pipe or a log. */
export class Progress {
  readonly #label: string;
  readonly #total: number;
  #done = 0;

  constructor(label: string, total: number) {
    this.#label = label;
    this.#total = total;
  }

  /** Counts one more job as over. */
  advance(detail: string): void {
    const isLast = ++this.#done === this.#total;
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * this.#done) / this.#total));
    const count = `${this.#done}/${this.#total}`.padStart(7);
    const line = `${this.#label} [${bar.padEnd(BAR_WIDTH, '.')}] ${count}  ${detail}`;
    const { stdout } = process;
    if (stdout.isTTY) {
      // A line that wraps could not be redrawn.
      const fitted = line.slice(0, (stdout.columns || 80) - 1);
      stdout.write(`\r${fitted}\x1b[K${isLast ? '\n' : ''}`);
    } else if (isLast || this.#done % Math.ceil(this.#total / LINES_IN_A_PIPE) === 0) {
      stdout.write(`${line}\n`);
    }
  }
}
