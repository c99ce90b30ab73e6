import { recordPacing, type Recording } from 'paceline/recorder';
import { Progress } from './progress';
import type { WordCounter } from './word-counter';

export interface BatchResult {
  /** The number of jobs with a result. */
  finished: number;
  recording: Recording;
}

/** Counts the words of each text, showing progress. */
export async function runBatch(
  label: string,
  service: WordCounter,
  texts: readonly string[],
): Promise<BatchResult> {
  const recorder = recordPacing(service, { title: label });
  const progress = new Progress(label);
  const losses: string[] = [];
  let finished = 0;

  for await (const { input, job, error } of service.countAll(texts, (now) => progress.show(now))) {
    // `error` is a call that failed for good; `job.error` is the server's reason for failing a job.
    if (job?.succeeded) finished++;
    else losses.push(`Lost "${input}": ${String(job ? job.error : error)}`);
  }

  for (const loss of losses) console.error(loss);
  return { finished, recording: recorder.stop() };
}
