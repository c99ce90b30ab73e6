// The side of a script that `startChild` started.

/** Greets the parent once `start` is done, and then answers each of its messages. */
export async function serve<Input, Question, Answer>(
  start: (input: Input) => Promise<{
    greeting?: unknown;
    answer(question: Question): Answer | Promise<Answer>;
    /** Whether to call `process.exit` as soon as it has answered. */
    exitsAtOnce?: boolean;
  }>,
): Promise<void> {
  process.on('disconnect', () => process.exit());
  const { greeting = 'ready', answer, exitsAtOnce } = await start(JSON.parse(process.argv[2]!));
  process.on('message', async (question: Question) => {
    process.send!(await answer(question), () => exitsAtOnce && process.exit());
  });
  process.send!(greeting);
}

/** The process's CPU so far, garbage collection and its threads included. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
