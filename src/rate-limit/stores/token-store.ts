import { BoundedMap } from '../../support/bounded-map';

/**
 * Where `paceline/oauth` keeps tokens. It builds its lock on these two methods, so a store has
 * none of its own. Values are secret, and must neither expire nor be evicted.
 */
export interface TokenStore {
  /** The text that is kept under `key`, if any. */
  read(key: string): Promise<string | undefined>;
  /**
   * In one atomic step, writes `next` if the text under `key` is still `expected`.
   *
   * @param expected - `undefined` if there must be no text yet.
   * @returns Whether it was written.
   */
  replace(key: string, expected: string | undefined, next: string): Promise<boolean>;
}

const MAX_GRANTS = 100_000;

/** Tokens for the services of one process. It holds the 100,000 grants that were renewed last. */
export class MemoryTokenStore implements TokenStore {
  readonly #texts = new BoundedMap<string, string>(MAX_GRANTS);

  /** Called by the plugins that share the store. */
  read(key: string): Promise<string | undefined> {
    return Promise.resolve(this.#texts.get(key));
  }

  /** Called by the plugins that share the store. */
  replace(key: string, expected: string | undefined, next: string): Promise<boolean> {
    const isUnchanged = this.#texts.get(key) === expected;
    if (isUnchanged) this.#texts.set(key, next);
    return Promise.resolve(isUnchanged);
  }
}
