import { BoundedMap } from '../../support/bounded-map';
import { now } from '../../support/clock';
import type { RateLimitReport, ReportedQuota } from '../headers/report';
import type { RouteFact } from '../ledger/protocol';
import { REQUESTS } from '../units';
import { isUntried, MAX_ROUTES, RouteMap, type RouteKeys } from './route-map';

/** Trials that may be out or refused at once, which is the most 429s that guessing can cost. */
const MAX_TRIALS = 3;
/** After this long a refused trial no longer counts, so that new routes still get their chance. */
const TRIAL_MS = 600_000;
/** Once this many models report the same limits and none differs, a new one gets no trial at once. */
const MODELS_IN_ONE_POOL = 4;

/** The limits that a response reports, as one word. Routes that differ in it have their own counters. */
function policyOf(quotas: readonly ReportedQuota[], { model }: RouteKeys): string | undefined {
  // A route's own quota is smaller than one that it shares with others.
  let narrowest: ReportedQuota | undefined;
  for (const quota of quotas) if (quota.limit! < (narrowest?.limit ?? Infinity)) narrowest = quota;
  // Two models often allow the same requests, and differ only in tokens.
  const others = model ? quotas.filter(({ unit }) => unit !== REQUESTS) : [];
  return (
    narrowest && [`${narrowest.name}=${narrowest.limit}`, ...others.map((q) => q.limit)].join()
  );
}

/** What a response showed of its route's counter. */
interface RouteNews {
  policy?: string | undefined;
  /** The route had another policy before. */
  changed?: true;
  /** Calls that wait may now belong to another counter, or be worth a trial. */
  isNew?: boolean;
}

/**
 * Which of the server's counters each route is charged to, learned from its responses. A route that
 * has not been seen counts with most others, unless it gets a trial: one request on a budget apart.
 */
export class Routes {
  readonly buckets = new RouteMap();
  readonly policies = new RouteMap();
  /** Each partition may have other limits on the same route. */
  readonly #byPartition = new BoundedMap<string, string>(MAX_ROUTES);
  /** How many routes first reported each bucket or policy. */
  readonly #counts = new BoundedMap<string, number>(MAX_ROUTES);
  #trials: { keys: RouteKeys; endsAt: number }[] = [];
  #commonest: string | undefined;
  #isSplit = false;
  #doPartitionsDiffer = false;

  get isSplit(): boolean {
    return this.#isSplit;
  }

  policyFor(keys: RouteKeys): string | undefined {
    // A batch for a new model would otherwise go at the pace of another, which may be far higher.
    const isOpen = keys.model && !this.policies.isAgreed(keys, MODELS_IN_ONE_POOL);
    if (isOpen && this.#mayTry(keys)) this.#startTrial(keys);
    const policy = this.policies.likely(keys) ?? this.#commonest;
    if (!keys.partition) return policy;
    // With no policy, a call counts with the first that its partition reports.
    const isTelling = isUntried(policy) || (this.#isSplit && !this.#doPartitionsDiffer);
    return this.#byPartition.get(keys.inPartition) ?? (isTelling ? policy : undefined);
  }

  /** Whether a route may get a trial, as the others do not show that all share one counter. */
  mayBeApart(keys: RouteKeys): boolean {
    return (this.#isSplit || this.#counts.get(this.#commonest!) === 1) && this.#mayTry(keys);
  }

  /**
   * Starts a trial for a route that is held, if that is worth the risk of a 429.
   *
   * @param isLongWait - Whether it would otherwise fail, or wait for minutes.
   */
  tryApart(keys: RouteKeys, isLongWait: boolean): boolean {
    const areAllApart = this.#isSplit && this.#counts.get(this.#commonest!) === 1;
    const isWorthIt = (isLongWait || areAllApart) && this.mayBeApart(keys);
    if (isWorthIt) this.#startTrial(keys);
    return isWorthIt;
  }

  /** Gives a model's route a counter of its own, though others report the same limits. */
  keepApart(keys: RouteKeys): void {
    if (this.isKeptApart(keys)) return;
    this.policies.routes.set(keys.pattern, `${this.policies.known(keys) ?? '?'}#${keys.pattern}`);
    this.#isSplit = true;
  }

  isKeptApart(keys: RouteKeys): boolean {
    return keys.model !== '' && this.policies.known(keys)?.endsWith(`#${keys.pattern}`) === true;
  }

  learn(keys: RouteKeys, { bucket, quotas = [] }: RateLimitReport, wasRefused: boolean): RouteNews {
    // A server that names its buckets needs no guessing.
    const news =
      bucket === undefined ? this.#learnPolicy(keys, quotas) : this.#learnBucket(keys, bucket);
    const trial = this.#trials.findIndex((other) => other.keys.pattern === keys.pattern);
    if (trial < 0 || (wasRefused && !news.isNew)) return news;
    this.#trials.splice(trial, 1);
    return { ...news, isNew: true };
  }

  /** Takes in saved routes. What this process has heard is newer. */
  restore(saved: Record<'buckets' | 'policies', [route: string, value: string][]>): void {
    for (const [route, bucket] of saved.buckets) this.buckets.restore(route, bucket);
    for (const [route, policy] of saved.policies) {
      if (this.policies.restore(route, policy)) this.#addPolicy(policy);
    }
  }

  /** What the server has said of a route's counter, in the form that a store shares. */
  factOf(keys: RouteKeys): RouteFact | undefined {
    const kind = this.buckets.known(keys) === undefined ? 'policies' : 'buckets';
    const counter = this[kind].known(keys);
    if (counter === undefined || isUntried(counter)) return undefined;
    return [keys.pattern, kind, counter, keys.family];
  }

  /** Takes in what other processes have heard of the routes that are new to this one. */
  adopt(facts: readonly RouteFact[]): void {
    for (const [pattern, kind, counter, family] of facts) {
      const isNew = !this[kind].routes.has(pattern) && this[kind].set({ pattern, family }, counter);
      if (isNew && kind === 'policies') this.#addPolicy(counter);
    }
  }

  #mayTry(keys: RouteKeys): boolean {
    const { policies } = this;
    if (!this.#commonest || policies.known(keys) || policies.isAgreed(keys)) return false;
    const trials = (this.#trials = this.#trials.filter(({ endsAt }) => endsAt > now()));
    // Paths of one family may differ only by a name, so one trial speaks for all.
    const hasSibling = !keys.model && trials.some((trial) => trial.keys.family === keys.family);
    return trials.length < MAX_TRIALS && !hasSibling;
  }

  #startTrial(keys: RouteKeys): void {
    this.#trials.push({ keys, endsAt: now() + TRIAL_MS });
    this.policies.routes.set(keys.pattern, `?${keys.pattern}`);
  }

  #learnBucket(keys: RouteKeys, bucket: string): RouteNews {
    const known = this.buckets.known(keys);
    if (known === undefined)
      return { isNew: this.buckets.set(keys, bucket) && this.#count(bucket) === 1 };
    // Some servers keep a bucket for each id.
    if (known !== bucket) this.buckets.setException(keys, bucket);
    return {};
  }

  #learnPolicy(keys: RouteKeys, quotas: readonly ReportedQuota[]): RouteNews {
    let policy = policyOf(quotas, keys);
    if (policy === undefined) return {};
    const known = this.policies.known(keys);
    const isUnseen = known === undefined || isUntried(known);
    if (this.isKeptApart(keys)) policy += `#${keys.pattern}`;
    let before = known;
    if (keys.partition) {
      before = this.#byPartition.get(keys.inPartition);
      this.#byPartition.set(keys.inPartition, policy);
      this.#doPartitionsDiffer ||= !before && !isUnseen && policy !== known;
    }
    if (isUnseen)
      return { policy, isNew: this.policies.set(keys, policy) && this.#addPolicy(policy) };
    if (!before || before === policy) return { policy };
    this.policies.set(keys, policy);
    return { policy, changed: true };
  }

  /** Notes one more route with `policy`. Gives whether it is the first. */
  #addPolicy(policy: string): boolean {
    const count = this.#count(policy);
    this.#commonest ??= policy;
    this.#isSplit ||= policy !== this.#commonest;
    if (count > (this.#counts.get(this.#commonest) ?? 0)) this.#commonest = policy;
    return count === 1;
  }

  #count(value: string): number {
    const count = (this.#counts.get(value) ?? 0) + 1;
    this.#counts.set(value, count);
    return count;
  }
}
