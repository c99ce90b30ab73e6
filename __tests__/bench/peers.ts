import { DefaultRateLimiter } from '@smithy/util-retry';
import { isAxiosError, type AxiosError } from 'axios';
import Bottleneck from 'bottleneck';
import { sleep } from '../helpers/promises';
import type { Rate } from './rate/scenarios';

/** Paceline does not give up while the server accepts other calls, so the peers get many tries. */
const MAX_ATTEMPTS = 50;
/** The backoff of AWS's SDK after a refusal. */
const FIRST_BACKOFF_MS = 500;
const MAX_BACKOFF_MS = 20_000;
/** The size of that SDK's socket pool. Its limiter lets every call through until one is refused. */
const AWS_CALLS_AT_ONCE = 50;

/** Makes one call through a limiter, retries included. `send` rejects as axios does. */
export type Peer = (send: () => Promise<unknown>) => Promise<unknown>;

/** The peers are told that a 503 may be a refusal too, as nginx's is. */
function isRefusal(error: unknown): boolean {
  return isAxiosError(error) && [429, 503].includes(error.response?.status ?? 0);
}

function namedWaitMs({ response }: AxiosError<{ error?: { details?: [{ retryDelay: string }] } }>) {
  const seconds =
    response?.headers['retry-after'] ?? response?.data?.error?.details?.[0]?.retryDelay ?? '0';
  return parseFloat(seconds) * 1000;
}

/** Retries a failure after the wait that it names, or after a jittered backoff if that is longer. */
async function withRetries(attempt: () => Promise<unknown>): Promise<unknown> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      if (!isAxiosError(error) || attempts === MAX_ATTEMPTS) throw error;
      const backoffMs = Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (attempts - 1));
      await sleep(Math.max(namedWaitMs(error), Math.random() * backoffMs));
    }
  }
}

/** AWS's adaptive limiter, which is told nothing and learns from refusals. */
export function awsAdaptive(): Peer {
  const limiter = new DefaultRateLimiter();
  const attempt: Peer = async (send) => {
    await limiter.getSendToken();
    try {
      await send();
      limiter.updateClientSendingRate({});
    } catch (error) {
      if (isRefusal(error)) limiter.updateClientSendingRate({ errorType: 'THROTTLING' });
      throw error;
    }
  };
  const waiting: (() => void)[] = [];
  let free = AWS_CALLS_AT_ONCE;
  return async (send) => {
    if (free-- <= 0) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await withRetries(() => attempt(send));
    } finally {
      free++;
      waiting.shift()?.();
    }
  };
}

/**
 * Bottleneck, told the server's true limits. It spaces calls evenly (`minTime`), or spends each
 * window's allowance at once (`reservoir`). Retries pass through it too.
 */
export function toldBottleneck(
  way: 'minTime' | 'reservoir',
  rates: Rate[],
  maxConcurrent?: number,
): Peer {
  const gapMs = (rate?: Rate): number => (rate ? rate.windowMs / rate.requests : 0);
  const [slowest, next] = rates.toSorted((a, b) => gapMs(b) - gapMs(a));
  const limiter = new Bottleneck({
    maxConcurrent,
    ...(way === 'reservoir' && slowest
      ? {
          reservoir: Math.floor(slowest.requests),
          reservoirRefreshAmount: Math.floor(slowest.requests),
          reservoirRefreshInterval: slowest.windowMs,
          minTime: gapMs(next),
        }
      : { minTime: gapMs(slowest) }),
  });
  return (send) => withRetries(() => limiter.schedule(send));
}
