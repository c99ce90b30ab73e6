import * as is from '../checks/checks';
import { describePacing } from '../events/describe/describe-pacing';
import type { PacingDescription } from '../events/describe/description';
import type { ServiceStats } from '../events/events';
import { now, startTimer } from '../support/clock';
import { drawRecordings, type DrawOptions } from './draw';
import type { PacingSample, Recording } from './panel';

/** Options of {@link recordPacing}. */
export interface RecorderOptions {
  /** The heading of its picture. */
  title?: string | undefined;
  /** The time between samples. It doubles whenever there are 2,000, and half are dropped. Default 20. */
  intervalMs?: number | undefined;
}

/** A recording in progress. It does not keep the process alive. */
export interface Recorder {
  /** Ends it, and gives what was recorded. It may be called more than once. */
  stop(): Recording;
  /** Draws what has been recorded so far. */
  toSvg(options?: DrawOptions): string;
}

const MAX_SAMPLES = 2000;

const checkOptions = is.shape<RecorderOptions>({ title: is.string, intervalMs: is.positive });

/** The smallest share that is left of any limit, if one is known. */
function shareLeft({ quotas }: PacingDescription): number | undefined {
  let least: number | undefined;
  for (const { remaining, limit } of quotas) {
    if (limit && remaining !== undefined) least = Math.min(least ?? 1, remaining / limit);
  }
  return least && Math.max(0, least);
}

/**
 * Starts to record a service, a paced `fetch` or a paced axios instance: its sends and refusals,
 * what is left of its tightest limit, and its queue. A recording holds only numbers.
 *
 * @example
 * ```ts
 * const recorder = recordPacing(service);
 * await runBatch(service);
 * await writeFile('run.svg', recorder.toSvg());
 * recorder.stop();
 * ```
 */
export function recordPacing(
  client: { getStats(): ServiceStats },
  options: RecorderOptions = {},
): Recorder {
  checkOptions(options, '');
  // It throws for a client that is not ours.
  describePacing(client);
  const before = client.getStats();
  const startedAt = now();
  let { intervalMs = 20 } = options;
  let samples: PacingSample[] = [];
  let cancelTimer: (() => void) | undefined;
  let ended: Recording | undefined;

  const takeSample = (): PacingSample => {
    const { attempts, refusals } = client.getStats();
    const description = describePacing(client);
    return {
      atMs: Math.round(now() - startedAt),
      sent: attempts - before.attempts,
      refused: refusals - before.refusals,
      waiting: description.waiting,
      left: shareLeft(description),
      outage: description.outage !== undefined,
    };
  };
  const tick = (): void => {
    // The counts are running totals, so a sample that is dropped takes no request with it.
    if (samples.push(takeSample()) >= MAX_SAMPLES) {
      samples = samples.filter((_, index) => index % 2 === 0);
      intervalMs *= 2;
    }
    cancelTimer = startTimer(intervalMs, tick, { background: true });
  };
  const soFar = (): Recording =>
    ended ?? { title: options.title, samples: [...samples, takeSample()] };

  tick();
  return {
    stop() {
      cancelTimer?.();
      return (ended = soFar());
    },
    toSvg: (drawOptions) => drawRecordings([soFar()], drawOptions),
  };
}
