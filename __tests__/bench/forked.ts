// The side of a script that `forkOnBuild` started.

/** Gives the script's input, and ends the script if its parent goes. */
function readInput<Input>(): Input {
  process.on('disconnect', () => process.exit());
  return JSON.parse(process.argv[2]!);
}

/** Runs a whole part of the benchmark, and exits with 0 if it met its targets. */
export function runPart<Input>(part: (input: Input) => Promise<boolean>): void {
  part(readInput()).then(
    (met) => process.exit(met ? 0 : 1),
    (error: unknown) => {
      console.error(error instanceof Error ? error.message : error);
      process.exit(2);
    },
  );
}

/** Greets the parent once `start` is done, and then answers each of its messages. */
export async function serve<Input, Greeting, Answer>(
  start: (input: Input) => Promise<{ greeting: Greeting; answer(): Answer | Promise<Answer> }>,
): Promise<void> {
  const { greeting, answer } = await start(readInput());
  process.on('message', async () => process.send!(await answer()));
  process.send!(greeting);
}
