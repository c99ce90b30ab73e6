import { now, startTimer } from '../support/clock';
import { Scope } from '../support/scope';
import { ignore } from '../support/values';
import { SharedWork } from '../support/workers';

/** What a refresh takes from its service. */
export interface RefreshTerms {
  /** How long a try whose signal has aborted may go on, before it is taken to be dead. */
  readonly abandonAfterMs: number;
  /** Runs one try, with a scope that aborts at `timeoutMs` or when the service is disposed. */
  limit(work: (scope: Scope) => Promise<void>): Promise<void>;
  /** Waits before the next try, or throws `failure` if there is to be none. */
  backOff(failure: unknown, failures: number): Promise<void>;
}

/** One refresh, with all its tries. */
export interface Refresh {
  readonly startedAt: number;
  /** Settles as it does. */
  readonly join: () => Promise<void>;
}

type Try = (signal: AbortSignal) => Promise<void>;

/**
 * Runs one refresh at a time. A second beside the first would spend the same refresh token, which a
 * provider takes for theft, so even one that is overdue is waited for.
 */
export class Refresher {
  /** Counts refreshes, failed ones too, so that a 401 for an older key starts no other. */
  generation = 0;
  /** That of the latest try. */
  signal: AbortSignal | undefined;
  #last: (Refresh & { work: SharedWork<void> }) | undefined;
  #isRunning = false;

  get running(): Refresh | undefined {
    return this.#isRunning && !this.#last!.work.isLost ? this.#last : undefined;
  }

  /** The one refresh for a key of this `generation`. It starts if it has not yet. */
  after(generation: number, terms: RefreshTerms, attempt: Try): Refresh {
    const isDone = !this.#isRunning && generation < this.generation;
    if (isDone || this.running) return this.#last!;
    // The first try starts only once the refresh is on record, as it may call the service at once.
    let start!: (tries: Promise<void>) => void;
    const ended = new Promise<void>((resolve) => (start = resolve)).finally(() => {
      if (this.#last !== refresh) return;
      this.#isRunning = false;
      this.generation++;
    });
    ended.catch(ignore);
    const work = new SharedWork(ended);
    const join = (): Promise<void> =>
      work.join(() => this.after(generation, terms, attempt).join());
    const refresh = (this.#last = { startedAt: now(), work, join });
    this.#isRunning = true;
    start(this.#tryUntilDone(terms, attempt));
    return refresh;
  }

  async #tryUntilDone(terms: RefreshTerms, attempt: Try): Promise<void> {
    for (let failures = 1; ; failures++) {
      try {
        return await terms.limit((scope) => this.#try(scope, terms, attempt));
      } catch (failure) {
        if (this.signal?.aborted) throw this.signal.reason;
        await terms.backOff(failure, failures);
      }
    }
  }

  #try(scope: Scope, { abandonAfterMs }: RefreshTerms, attempt: Try): Promise<void> {
    const patience = new Scope();
    let cancel: () => void = ignore;
    scope.onAbort((reason) => {
      cancel = startTimer(abandonAfterMs, () => patience.abort(reason), { background: true });
    });
    return patience.race(attempt((this.signal = scope.signal))).finally(() => cancel());
  }
}
