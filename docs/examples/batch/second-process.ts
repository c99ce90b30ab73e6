// Takes over from main.ts: the rest of the batch, under what is left of the same allowance.
import type { RateLimitState } from 'paceline';
import { runBatch } from './run-batch';
import { WordCounter } from './word-counter';

export interface Handover {
  baseUrl: string;
  texts: string[];
  /** Plain JSON with no secret in it, so a file or a cache would carry it as well. */
  state: RateLimitState;
}

async function carryOn({ baseUrl, texts, state }: Handover): Promise<number> {
  const service = new WordCounter({ baseUrl });
  service.setRateLimitState(state);

  const limiter = service.getRateLimiter();
  const size = limiter.getMaxRequests();
  const spent = size - limiter.remaining();
  console.log(`Process 2 takes over the saved state: ${spent} of the window's ${size} are spent.`);

  return runBatch('Process 2', service, texts);
}

process.once('message', async (handover: Handover) => {
  const finished = await carryOn(handover);
  process.send?.(finished, () => process.disconnect());
});
process.send?.('ready');
