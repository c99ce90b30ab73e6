import { BoundedMap } from '../../support/bounded-map';
import { shortHash } from '../../support/hash';
import { JobKind } from './job-kind';
import type { SavedJobKind } from '../../rate-limit/state/format';

const MAX_KINDS = 64;

/** The kinds of job that a service has met most lately. */
export class JobKinds {
  /** By a hash of the name, since a route may hold what should not be saved. */
  readonly #byHash = new BoundedMap<string, JobKind>(MAX_KINDS);

  named(name: string): JobKind {
    return this.#use(shortHash(name));
  }

  save(): SavedJobKind[] {
    return [...this.#byHash]
      .filter(([, { isKnown }]) => isKnown)
      .map(([kind, { spans }]) => ({ kind, spans: spans.map((span) => [...span]) }));
  }

  /** A saved kind takes the place of what is known of it. Other kinds stay. */
  restore(saved: readonly SavedJobKind[]): void {
    for (const { kind, spans } of saved) this.#use(kind).spans = spans;
  }

  #use(hash: string): JobKind {
    const kind = this.#byHash.get(hash) ?? new JobKind();
    this.#byHash.set(hash, kind);
    return kind;
  }
}
