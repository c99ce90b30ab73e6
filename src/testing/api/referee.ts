import { ConfigurationError } from '../../errors';
import { apiNow, type ApiTime } from '../virtual-time/machine';
import { Bill, type Shortage } from './bill';
import type { Visit } from './visit';
import type { Lie } from './faults';
import type { HeaderValues } from './header-styles';
import type { TestApiOptions, TestRefusal } from './options';
import type { Outages } from './outages';
import { RateLimit } from './rate-limit';
import type { TestReply } from './reply';
import type { TestQuotaState, TestRequest } from './request';

/** Whether a request may be served, and the headers of that moment. */
export interface Ruling {
  headers?: HeaderValues;
  /** None for a request that was accepted. */
  refusal?: TestRefusal;
  /** For an accepted request, to call when the work is over: with the reply, if there is one. */
  finish(reply?: TestReply): void;
}

/** Accepts, refuses or holds each request, by the quotas and the cap on concurrent requests. */
export class Referee {
  readonly #rateLimit?: RateLimit;
  readonly #maxConcurrent: number;
  readonly #holds: boolean;
  readonly #outages: Outages;
  readonly #clockSkewMs: number;
  /** The last of the held requests that count in the same counters. */
  readonly #lastInLine = new Map<string, Promise<unknown>>();
  readonly #sleepers = new Set<() => void>();
  #working = 0;

  constructor(
    { rateLimit, maxConcurrent = Infinity, overLimit, clockSkewMs = 0 }: TestApiOptions,
    outages: Outages,
  ) {
    this.#outages = outages;
    this.#rateLimit = rateLimit && new RateLimit(rateLimit);
    this.#maxConcurrent = maxConcurrent;
    this.#holds = overLimit === 'hold';
    this.#clockSkewMs = clockSkewMs;
  }

  /** Judges `request`. There is no ruling if the client gave up while it was held. */
  async judge(request: TestRequest, visit: Visit, lie: Lie = {}): Promise<Ruling | undefined> {
    const bill = this.#rateLimit?.billFor(request) ?? new Bill([], {});
    if (!this.#holds || lie.stray) return this.#decide(request, bill, lie);

    const { id } = bill;
    const turn = this.#hold(bill, visit, this.#lastInLine.get(id), () =>
      this.#decide(request, bill, lie),
    );
    this.#lastInLine.set(id, turn);
    const ruling = await turn;
    if (this.#lastInLine.get(id) === turn) this.#lastInLine.delete(id);
    return ruling;
  }

  /** Changes the limit of a bucket or quota. */
  setLimit(limit: number, name?: string): void {
    if (!this.#rateLimit) throw new ConfigurationError('rateLimit', 'is needed by setLimit');
    this.#rateLimit.setLimit(limit, name);
    this.#wake();
  }

  async #hold(
    bill: Bill,
    visit: Visit,
    ahead: Promise<unknown> | undefined,
    decide: () => Ruling,
  ): Promise<Ruling | undefined> {
    await ahead;
    while (!visit.isOver) {
      const outage = this.#outages.current();
      const refusal = this.#refusalFor(bill.shortage(this.#now()));
      if (!outage && (!refusal || refusal.reason === 'too-large')) return decide();
      await visit.waitOrWake(outage?.leftMs ?? refusal?.retryInMs, this.#sleepers);
    }
    return undefined;
  }

  #decide(request: TestRequest, bill: Bill, { stray, resetErrorMs = 0 }: Lie): Ruling {
    const at = this.#now();
    const { refusal, quotas } = stray
      ? { refusal: undefined, quotas: bill.read(at) }
      : this.#count(bill, at);
    const told = quotas.map((quota) => ({
      ...quota,
      resetInMs: Math.max(0, quota.resetInMs + resetErrorMs),
    }));
    if (this.#rateLimit) request.quotas = told;
    return {
      headers: this.#rateLimit?.report(request, told, at, stray ? {} : refusal),
      refusal,
      finish: (reply) => {
        this.#working -= 1;
        this.#wake();
        if (reply) this.#rateLimit?.settle(bill, request, reply, this.#now());
      },
    };
  }

  #count(bill: Bill, at: ApiTime): { refusal?: TestRefusal; quotas: TestQuotaState[] } {
    const refusal = this.#refusalFor(bill.shortage(at));
    if (refusal?.reason === 'quota') {
      const { shortage, quotas } = bill.refuse(at);
      return { refusal: this.#refusalFor(shortage), quotas };
    }
    if (refusal) return { refusal, quotas: bill.read(at) };
    this.#working += 1;
    return { quotas: bill.charge(at) };
  }

  #refusalFor(shortage: Shortage | undefined): TestRefusal | undefined {
    if (!shortage)
      return this.#working < this.#maxConcurrent ? undefined : { reason: 'concurrency' };
    const { quota, waitMs } = shortage;
    return waitMs === Infinity
      ? { reason: 'too-large', quota }
      : { reason: 'quota', quota, retryInMs: waitMs };
  }

  /** Has the first held request of each line try again, as there may be room for it now. */
  #wake(): void {
    for (const wake of this.#sleepers) wake();
  }

  #now(): ApiTime {
    return apiNow(this.#clockSkewMs);
  }
}
