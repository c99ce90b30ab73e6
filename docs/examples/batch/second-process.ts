// Takes over from main.ts: the rest of the batch, under what is left of the same allowance.
import type { RateLimitState } from 'paceline';
import { runBatch, type BatchResult } from './run-batch';
import { WordCounter } from './word-counter';

export interface Handover {
  baseUrl: string;
  texts: string[];
  /** Plain JSON with no secret in it, so a file or a cache would carry it as well. */
  state: RateLimitState;
}

async function carryOn({ baseUrl, texts, state }: Handover): Promise<BatchResult> {
  const service = new WordCounter({ baseUrl });
  service.setRateLimitState(state);

  const allowance = `${state.remaining} of ${state.limit} requests left`;
  const timed = state.jobs?.[0]?.spans.length ?? 0;
  console.log(
    `Process 2 takes over the saved state: ${allowance}, and the times of ${timed} jobs.`,
  );

  return runBatch('Process 2', service, texts);
}

process.once('message', async (handover: Handover) => {
  const result = await carryOn(handover);
  process.send?.(result, () => process.disconnect());
});
process.send?.('ready');
