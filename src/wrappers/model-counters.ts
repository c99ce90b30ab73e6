import type { RouteKeys } from '../rate-limit/gate/route-map';
import type { Routes } from '../rate-limit/gate/routes';
import type { ReportedQuota } from '../rate-limit/headers/report';
import { REQUESTS } from '../rate-limit/units';
import { BoundedMap } from '../support/bounded-map';
import { now } from '../support/clock';

/** The bound on quotas that are followed, and on the models and readings of each. */
const MAX_FOLLOWED = 64;
/** Room for rounding, and for a server that counts a moment late. */
const SPARE_REQUESTS = 3;
/** Tokens that a call did not use may come back at any time, so only a wide gap counts. */
const SPARE_SHARE = 0.25;

/** One quota's figures on the response to an accepted request. */
interface ModelReading {
  readonly keys: RouteKeys;
  readonly quota: ReportedQuota;
  readonly sentAt: number;
  readonly readAt: number;
}

/** What the models that report one quota have shown since its last reset. */
interface Comparison {
  readonly first: ModelReading;
  /** The latest readings, also from before the reset. */
  readonly recent: ModelReading[];
  /** The routes of the requests that were sent after `first` came, and of `first`. */
  readonly models: Map<string, RouteKeys>;
  accepted: number;
  lowest: number;
}

/** The most that one counter can hold at `time`, with nothing spent. Infinity once it may have reset. */
function mostLeft({ quota, sentAt }: ModelReading, time: number): number {
  const { unit, limit = Infinity, remaining = Infinity, resetInMs = 0, resetSlackMs } = quota;
  const part = (time - sentAt) / (resetInMs - resetSlackMs);
  const spare = unit === REQUESTS ? SPARE_REQUESTS : limit * SPARE_SHARE;
  return part >= 0 && part < 1 ? remaining + (limit - remaining) * part + spare : Infinity;
}

/** Adds a reading, and gives the models that one counter could not have given it to. */
function compare(comparison: Comparison, reading: ModelReading): RouteKeys[] {
  const { first, recent, models } = comparison;
  const { keys, sentAt, readAt } = reading;
  const { unit, remaining = 0 } = reading.quota;
  // Requests that were out together may have been counted in either order.
  const lower = recent.find(
    (earlier) =>
      earlier.readAt <= sentAt &&
      earlier.keys.model !== keys.model &&
      remaining > mostLeft(earlier, readAt),
  );
  if (lower) return [keys, lower.keys];
  if (recent.push(reading) > MAX_FOLLOWED) recent.shift();
  if (sentAt < first.readAt || unit !== REQUESTS) return [];
  if (models.size < MAX_FOLLOWED) models.set(keys.pattern, keys);
  comparison.lowest = Math.min(comparison.lowest, remaining);
  const fellTooLittle = comparison.lowest > mostLeft(first, readAt) - ++comparison.accepted;
  const routes = fellTooLittle ? [...models.values()] : [];
  return routes.some(({ model }) => model !== keys.model) ? routes : [];
}

/**
 * Finds models that report the same limits and yet count apart, which the gate takes for one counter.
 * One counter falls with each request for any model, and refills no faster than its reset allows.
 */
export class ModelCounters {
  readonly #routes: Routes;
  readonly #comparisons = new BoundedMap<string, Comparison>(MAX_FOLLOWED);

  constructor(routes: Routes) {
    this.#routes = routes;
  }

  /** Notes the figures of an accepted request. Call it before the gate learns from them. */
  note(keys: RouteKeys, quotas: readonly ReportedQuota[], sentAt: number): void {
    const readAt = now();
    const limits = quotas.map(({ limit }) => limit).join();
    for (const quota of quotas) {
      if (this.#routes.isKeptApart(keys)) return;
      const name = `${quota.name} ${limits}`;
      const reading = { keys, quota, sentAt, readAt };
      const comparison = this.#comparisons.get(name);
      const apart = comparison ? compare(comparison, reading) : [];
      for (const route of apart) this.#routes.keepApart(route);
      if (apart.length > 0) this.#comparisons.clear();
      else if (!comparison || mostLeft(comparison.first, readAt) === Infinity) {
        const models = new Map([[keys.pattern, keys]]);
        const recent = comparison?.recent ?? [reading];
        this.#comparisons.set(name, {
          first: reading,
          recent,
          models,
          accepted: 0,
          lowest: Infinity,
        });
      }
    }
  }
}
