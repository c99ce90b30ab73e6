import { TransportError, type SdkError } from '../../errors';
import { BoundedMap } from '../../support/bounded-map';
import { now } from '../../support/clock';
import { LinkedQueue } from '../../support/linked-queue';
import { BELIEF_MS } from '../ledger/budget';
import type { Admission, OpenCall } from './admission';
import type { Demand } from './demand';

/** Failures of this many different calls in a row make an outage. */
const FAILED_CALLS = 2;
/** A 500 comes from the application, and is more often about one request, so it counts half. */
const WEIGHT_OF_500 = 0.5;
/** The gap between tests is this part of the outage so far, so its end is noticed in proportion. */
const GAP_PER_AGE = 0.6;
const SHORTEST_GAP_MS = 200;
const LONGEST_GAP_MS = 10_000;
/** A test that has been out this long, and twice as long as the last failure took, may be slow work. */
const PATIENCE_MS = 1000;
/** Calls whose time ends this close together fail together, so that the queue is searched less. */
const EXPIRY_STEP_MS = 50;
/** Under a limit any route may be unlucky once, so it must fail between others' answers this often. */
const BROKEN_AFTER = 2;
const MAX_FAILED_ROUTES = 100;
/** A request is being served once it has been out this long, and three times as long as a failure took. */
const SERVING_AFTER_MS = 200;

/** An attempt in the queue. */
export interface Waiting {
  readonly admission: Admission;
  fail(error: SdkError): void;
  /** Moves it ahead of the others of its priority. */
  promote(): void;
}

/** Failures with no good answer between them. */
interface Run {
  firstSentAt: number;
  count: number;
  /** What the different calls among them add up to. */
  weight: number;
  routes: Set<string>;
  /** Set once it is an outage. */
  since?: number;
  cause: string;
  patienceMs: number;
  /** When the next request may test the server. */
  testAt: number;
  /** The end of the wait that a 503 named. In an outage it holds calls of every budget. */
  namedUntil: number;
  /** Set while a limit has held the next test back for so long that the server may be up again. */
  isStale?: boolean;
}

/** Whether an error says that the server is in trouble, and nothing of the request. */
export function isServerFailure(error: SdkError): boolean {
  return error.retryable && (error instanceof TransportError || error.status >= 500);
}

/**
 * Holds the queue while a server that had been answering fails. After one failure, requests go one
 * at a time. Once different calls have failed, they also go ever further apart.
 */
export class Outage {
  #run: Run | undefined;
  #hasAnswered = false;
  /** When the newest request that has been answered was sent. An older one's answer shows nothing new. */
  #servedAt = -Infinity;
  /** Routes with no answer since they failed: when that was sent, and how often others were served. */
  readonly #failingRoutes = new BoundedMap<string, [sentAt: number, passed: number]>(
    MAX_FAILED_ROUTES,
  );
  #openCalls = 0;
  /**
   * The attempts that are out, oldest first. In V8, a long-lived `Set` that changes this often keeps
   * its past members from being collected young, which is the cheap way.
   */
  readonly #out = new LinkedQueue<{ readonly sentAt: number }>();
  #reviewAt = Infinity;

  /** When the outage in force began, and what the server last did. */
  get current(): { since: number; cause: string } | undefined {
    const { since, cause = '' } = this.#run ?? {};
    return since === undefined ? undefined : { since, cause };
  }

  /** How many requests may go now. */
  get free(): number {
    return this.#run ? Number(now() >= this.#run.testAt) : Infinity;
  }

  /** When the next test may go. */
  get opensAt(): number {
    return this.#run?.testAt ?? 0;
  }

  /** When {@link review} has work to do. */
  get reviewAt(): number {
    return this.#reviewAt;
  }

  /** Whether the failure of a request may come from our load, as the server is serving others. */
  isUnderLoad(demand: Demand, sentAt: number): boolean {
    const oldest = this.#out.first?.value;
    const time = now();
    const servedAfterMs = Math.max(SERVING_AFTER_MS, 3 * (time - sentAt));
    const isServing = oldest !== undefined && time - oldest.sentAt > servedAfterMs;
    return (this.#isCrowded || isServing) && !this.#isBroken(demand);
  }

  /** Gives a function to call, once, when the attempt has ended. */
  noteSend(attempt: { readonly sentAt: number }): () => void {
    const link = this.#out.push(attempt);
    return () => this.#out.remove(link);
  }

  /** Whether a call's retry should let others go first, as only they can show an outage or its end. */
  needsAnother(call: OpenCall): boolean {
    return (
      this.current !== undefined || ((this.#run?.count ?? 0) > 1 && call.failedIn === this.#run)
    );
  }

  /** The longest wait before the next test. It shrinks towards the time at which a backlog fails. */
  longestGapMs({ maxOrderedWaitMs }: Admission): number {
    const leftMs = (this.#run?.since ?? Infinity) + maxOrderedWaitMs - now();
    return leftMs > 0
      ? Math.min(LONGEST_GAP_MS, Math.max(SHORTEST_GAP_MS, leftMs / 2))
      : LONGEST_GAP_MS;
  }

  join(timeoutMs: number): OpenCall {
    this.#openCalls++;
    return { startedAt: now(), timeoutMs };
  }

  /** With no call left there is no backlog to protect, and the next call is a lone one. */
  leave(): void {
    if (--this.#openCalls === 0) this.#end();
  }

  /** Notes an attempt that is about to wait. */
  watch(admission: Admission): void {
    if (this.current) this.#reviewAt = Math.min(this.#reviewAt, this.#giveUpAt(admission));
  }

  take(): void {
    const run = this.#run;
    if (!run) return;
    const time = now();
    // One failure, and then a request that did not fail as it did, is no reason to hold the rest.
    if (run.since === undefined && run.testAt > 0) return this.#end();
    this.#noticeStaleness(run, time);
    run.testAt = time + Math.max(run.patienceMs, this.#gapMs(time));
  }

  noteAnswer({ route }: Demand, sentAt: number): void {
    this.#hasAnswered = true;
    this.#servedAt = Math.max(this.#servedAt, sentAt);
    if (this.#failingRoutes.size > 0) this.#failingRoutes.delete(route.pattern);
    if (!this.#run || sentAt >= this.#run.firstSentAt) return this.#end();
    // A slow reply from before the failures proves nothing, but may have freed a place at the server.
    this.#run.testAt = this.current ? Math.max(now(), this.#run.namedUntil) : 0;
  }

  /** A process may meet an outage with its first request, though those before it or beside it were served. */
  noteAnswerToOthers(): void {
    // After a failure, what a store took for an answer may be that.
    this.#hasAnswered ||= this.#failingRoutes.size === 0;
  }

  noteFailure(admission: Admission, error: SdkError, sentAt: number): void {
    const { call, demand } = admission;
    const { pattern } = demand.route;
    const [failedAt = Infinity, passed = 0] = this.#failingRoutes.get(pattern) ?? [];
    this.#failingRoutes.set(pattern, [sentAt, passed + Number(this.#servedAt >= failedAt)]);
    // A call that failed before, while others then succeeded, says nothing of the server.
    const isSingledOut = (call.failedIn && call.failedIn !== this.#run) || this.#isBroken(demand);
    if (!this.#isCrowded || (isSingledOut && !this.current)) return;
    const time = now();
    const cause = error instanceof TransportError ? 'no response' : `HTTP ${error.status}`;
    const run: Run = (this.#run ??= {
      ...{ firstSentAt: sentAt, count: 0, weight: 0, routes: new Set() },
      ...{ cause, patienceMs: 0, testAt: 0, namedUntil: 0 },
    });
    if (!call.failedIn) run.weight += error.status === 500 ? WEIGHT_OF_500 : 1;
    call.failedIn ??= run;
    if (run.routes.size < MAX_FAILED_ROUTES) run.routes.add(pattern);
    if (run.weight >= FAILED_CALLS) run.since ??= time;
    run.count++;
    run.cause = cause;
    run.isStale = false;
    run.patienceMs = Math.max(PATIENCE_MS, 2 * (time - sentAt));
    const gapMs = Math.min(this.#gapMs(time), this.longestGapMs(admission));
    const namedMs = error.status === 503 ? Math.min(error.retryAfterMs ?? 0, BELIEF_MS) : 0;
    run.namedUntil = Math.max(run.namedUntil, time + namedMs);
    run.testAt = run.since === undefined ? 0 : Math.max(time + gapMs, run.namedUntil);
    if (run.since !== undefined) this.#reviewAt = Math.min(this.#reviewAt, run.testAt);
  }

  /** Fails those who have waited long enough, and chooses who makes the next test. */
  review(queue: readonly Waiting[]): void {
    const time = now();
    const { since = time, cause, routes, testAt } = this.#run!;
    this.#noticeStaleness(this.#run!, time);
    let [tester, best]: [Waiting | undefined, number] = [undefined, 1];
    this.#reviewAt = testAt > time ? testAt : Infinity;
    for (const waiting of queue) {
      const { call, demand } = waiting.admission;
      const giveUpAt = this.#giveUpAt(waiting.admission);
      if (giveUpAt <= time + EXPIRY_STEP_MS) {
        const seconds = Math.round((time - since) / 1000);
        const message = `Not sent: the server has been unavailable for ${seconds} s (${cause})`;
        waiting.fail(new TransportError(message, { neverSent: !call.failedIn }));
        continue;
      }
      this.#reviewAt = Math.min(this.#reviewAt, giveUpAt);
      // Only some requests may be broken, so the call that is least like the failed ones goes.
      const unlike = call.failedIn ? 0 : routes.has(demand.route.pattern) ? 1 : 2;
      // One that began since may be a client's own retry of the test that has just failed.
      const rank = unlike + (call.startedAt <= since ? 0.5 : 0);
      if (rank >= best) [tester, best] = [waiting, rank];
    }
    if (testAt <= time) tester?.promote();
  }

  /** Whether several calls are under way at a server that has answered. */
  get #isCrowded(): boolean {
    return this.#hasAnswered && this.#openCalls > 1;
  }

  /** Whether a route goes on failing while others are answered, and so says nothing of the server. */
  #isBroken({ route }: Demand): boolean {
    return (this.#failingRoutes.get(route.pattern)?.[1] ?? 0) >= BROKEN_AFTER;
  }

  #noticeStaleness(run: Run, time: number): void {
    run.isStale ||= this.#out.size === 0 && time > run.testAt + LONGEST_GAP_MS;
  }

  #giveUpAt({ call, maxOrderedWaitMs }: Admission): number {
    const { since = 0, isStale } = this.#run!;
    if (isStale) return Infinity;
    return call.startedAt > since ? call.startedAt + call.timeoutMs : since + maxOrderedWaitMs;
  }

  #gapMs(time: number): number {
    const ageMs = time - (this.#run!.since ?? time);
    return Math.min(LONGEST_GAP_MS, Math.max(SHORTEST_GAP_MS, ageMs * GAP_PER_AGE));
  }

  #end(): void {
    this.#run = undefined;
    this.#reviewAt = Infinity;
  }
}
