import { nodeBuiltin } from '../support/platform';

/** One run of a subclass's `requestWithResponse`. */
interface OverrideRun {
  readonly client: object;
  isOver: boolean;
}

/** What we use of `AsyncLocalStorage`. */
interface RunStorage {
  getStore(): OverrideRun | undefined;
  run<T>(store: OverrideRun | undefined, work: () => T): T;
}

/** For a runtime without `AsyncLocalStorage`. It loses sight of a run at its first `await`. */
function syncStorage(): RunStorage {
  let current: OverrideRun | undefined;
  return {
    getStore: () => current,
    run(store, work) {
      const outer = current;
      current = store;
      try {
        return work();
      } finally {
        current = outer;
      }
    },
  };
}

/** Made on first use, since on Node 20 it slows every promise of the process a little. */
let storage: RunStorage | undefined;

/** Runs the client's override, so that `isInOverride` holds for the calls that it makes. */
export async function inOverride<T>(client: object, work: () => Promise<T>): Promise<T> {
  if (!storage) {
    const hooks = nodeBuiltin('node:async_hooks');
    storage = hooks ? new hooks.AsyncLocalStorage<OverrideRun | undefined>() : syncStorage();
  }
  const run: OverrideRun = { client, isOver: false };
  try {
    return await storage.run(run, work);
  } finally {
    run.isOver = true;
  }
}

export function isInOverride(client: object): boolean {
  const run = storage?.getStore();
  return run?.client === client && !run.isOver;
}

/** Runs what an override hands on to us. A call by a plugin or a key function is then a new one. */
export function outsideOverride<T>(work: () => T): T {
  return storage?.getStore() ? storage.run(undefined, work) : work();
}
