import { BoundedMap } from '../../support/bounded-map';
import type { RateLimitReport, ReportedQuota } from '../headers/report';
import { MAX_ROUTES, RouteMap, type RouteKeys } from './route-map';

/** The limits that a response reports, as one word. Routes that differ in it have their own counters. */
export function policyOf({ quotas, bucket }: RateLimitReport): string | undefined {
  // A server that names its buckets needs no guessing.
  if (bucket !== undefined || !quotas) return undefined;
  // A route's own quota is smaller than one that it shares with others.
  let narrowest: ReportedQuota | undefined;
  for (const quota of quotas) if (quota.limit! < (narrowest?.limit ?? Infinity)) narrowest = quota;
  return narrowest && `${narrowest.name}=${narrowest.limit}`;
}

/** Stands in for the policy of a route that is being tried apart. */
export function isUntried(policy: string | undefined): boolean {
  return policy?.[0] === '?';
}

/** Which of the server's counters each route is charged to, learned from its responses. */
export class Routes {
  readonly buckets = new RouteMap();
  readonly policies = new RouteMap();
  /** How many routes first reported each bucket or policy. */
  readonly #counts = new BoundedMap<string, number>(MAX_ROUTES);
  #commonest: string | undefined;
  #isSplit = false;

  /** A route that has not been seen is taken to count with most others. */
  policyFor(keys: RouteKeys): string | undefined {
    return this.policies.likely(keys) ?? this.#commonest;
  }

  /** Whether a route has not been seen, and the others do not show that all share one counter. */
  mayBeApart(keys: RouteKeys): boolean {
    if (this.#commonest === undefined || this.policies.known(keys) !== undefined) return false;
    return this.#isSplit || this.#counts.get(this.#commonest) === 1;
  }

  /**
   * Whether a route that has not been seen may well have a counter of its own, so that one request
   * is worth risking. If so, it is given a budget apart until its response tells.
   *
   * @param isLongWait - Whether it would otherwise fail, or wait for minutes.
   */
  tryApart(keys: RouteKeys, isLongWait: boolean): boolean {
    const areAllApart = this.#isSplit && this.#counts.get(this.#commonest!) === 1;
    const isWorthIt = (isLongWait || areAllApart) && this.mayBeApart(keys);
    if (isWorthIt) this.policies.routes.set(keys.pattern, `?${keys.pattern}`);
    return isWorthIt;
  }

  /** Says whether the route had another policy before, and whether no route had this counter. */
  learn(keys: RouteKeys, bucket?: string, policy?: string): { changed?: true; isNew?: boolean } {
    if (bucket !== undefined) {
      const known = this.buckets.known(keys);
      if (known === undefined) this.buckets.set(keys, bucket);
      // Some servers keep a bucket for each id.
      else if (known !== bucket) this.buckets.setException(keys, bucket);
      return known === undefined ? { isNew: this.#count(bucket) === 1 } : {};
    }
    const known = this.policies.known(keys);
    if (policy === undefined || policy === known) return {};
    this.policies.set(keys, policy);
    if (known === undefined || isUntried(known)) return { isNew: this.#addPolicy(policy) };
    return { changed: true };
  }

  /** Takes in saved routes. What this process has heard is newer. */
  restore(saved: Record<'buckets' | 'policies', [route: string, value: string][]>): void {
    for (const [route, bucket] of saved.buckets) this.buckets.restore(route, bucket);
    for (const [route, policy] of saved.policies) {
      if (this.policies.restore(route, policy)) this.#addPolicy(policy);
    }
  }

  /** Notes one more route with `policy`. Gives whether it is the first. */
  #addPolicy(policy: string): boolean {
    const count = this.#count(policy);
    this.#commonest ??= policy;
    this.#isSplit ||= policy !== this.#commonest;
    if (count > (this.#counts.get(this.#commonest) ?? 0)) this.#commonest = policy;
    return count === 1;
  }

  get isSplit(): boolean {
    return this.#isSplit;
  }

  #count(value: string): number {
    const count = (this.#counts.get(value) ?? 0) + 1;
    this.#counts.set(value, count);
    return count;
  }
}
