import { Progress } from './progress';
import type { WordCounter } from './word-counter';

/** Counts the words of each text, showing progress. Gives the number of jobs with a result. */
export async function runBatch(
  label: string,
  service: WordCounter,
  texts: readonly string[],
): Promise<number> {
  const progress = new Progress(label);
  const losses: string[] = [];
  let finished = 0;

  for await (const { input, job, error } of service.countAll(texts, (now) => progress.show(now))) {
    // `error` is a call that failed for good; `job.error` is the server's reason for failing a job.
    if (job?.succeeded) finished++;
    else losses.push(`Lost "${input}": ${String(job ? job.error : error)}`);
  }

  for (const loss of losses) console.error(loss);
  return finished;
}
