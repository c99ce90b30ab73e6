// The side of a script that `forkOnBuild` started.

/** Gives the script's input, and ends the script if its parent goes. */
export function readInput<Input>(): Input {
  process.on('disconnect', () => process.exit());
  return JSON.parse(process.argv[2]!);
}

/** Greets the parent once `start` is done, and then answers each of its messages. */
export async function serve<Input, Greeting, Answer>(
  start: (input: Input) => Promise<{ greeting: Greeting; answer(): Answer | Promise<Answer> }>,
): Promise<void> {
  const { greeting, answer } = await start(readInput());
  process.on('message', async () => process.send!(await answer()));
  process.send!(greeting);
}
