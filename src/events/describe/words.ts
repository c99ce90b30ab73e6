import type { WaitReason } from '../../rate-limit/events';
import type { PacingPlace } from './description';

const SPANS = [
  [2 * 86_400_000, 86_400_000, 'days'],
  [2 * 3_600_000, 3_600_000, 'h'],
  [120_000, 60_000, 'min'],
  [1000, 1000, 's'],
] as const;

/** What calls wait for, by reason. */
export const WAITING_FOR: Record<WaitReason, string> = {
  limit: 'room under the configured limit',
  budget: "the server's quota to come back",
  probe: 'a reply that shows how much is left',
  pause: 'the end of a pause, as the server has refused or failed',
  pace: 'their turn at the pace that refusals have taught',
  concurrency: 'a request to end (maxConcurrent)',
  spacing: 'the gap between sends (minTimeMs)',
};

export function amount(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value < 10 ? 1 : 0 });
}

export function duration(ms: number): string {
  const [, unitMs = 1, unit = 'ms'] = SPANS.find(([fromMs]) => ms >= fromMs) ?? [];
  return `${amount(unitMs === 1 ? Math.round(ms) : ms / unitMs)} ${unit}`;
}

export function calls(count: number): string {
  return count === 1 ? '1 call waits' : `${amount(count)} calls wait`;
}

function modelsInWords(models: readonly string[]): string {
  if (models.length < 2) return models[0] ? `model ${models[0]}` : '';
  const last = models.length > 3 ? `${amount(models.length - 2)} more` : models.at(-1);
  return `models ${models.slice(0, -1).slice(0, 2).join(', ')} and ${last}`;
}

/** Starts a sentence with where it applies, unless that is everywhere. */
export function at(
  { origin, bucket, partition, model }: Partial<PacingPlace>,
  sentence: string,
  models: readonly string[] = model ? [model] : [],
): string {
  const named = bucket && bucket !== 'default' && !bucket.startsWith('quotas.') ? bucket : '';
  const place = [origin, named && `bucket ${named}`, partition, modelsInWords(models)]
    .filter(Boolean)
    .join(', ');
  return place ? `${place}: ${sentence}` : sentence[0]!.toUpperCase() + sentence.slice(1);
}
