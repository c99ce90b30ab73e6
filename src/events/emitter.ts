type Listener = (event: never) => unknown;

/** Typed events. A listener that throws is reported and never disturbs the call it watches. */
export class Emitter<Events> {
  readonly #listeners = new Map<keyof Events, Set<Listener>>();
  readonly #onListenerError: (error: unknown) => void;

  constructor(onListenerError: (error: unknown) => void) {
    this.#onListenerError = onListenerError;
  }

  on<Name extends keyof Events>(
    name: Name,
    listener: (event: Events[Name]) => unknown,
  ): () => void {
    const listeners = this.#listeners.get(name) ?? new Set();
    this.#listeners.set(name, listeners.add(listener));
    return () => listeners.delete(listener);
  }

  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    this.#listeners.get(name)?.forEach((listener) => {
      try {
        Promise.resolve(listener(event as never)).catch(this.#onListenerError);
      } catch (error) {
        this.#onListenerError(error);
      }
    });
  }
}
