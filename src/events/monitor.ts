import * as is from '../checks/checks';
import { debugLog } from '../support/debug';
import type { Logger } from '../support/logger';
import type { EmitGateEvent } from '../rate-limit/events';
import type { Gate } from '../rate-limit/gate/gate';
import type { ServiceEvents, ServiceStats } from './events';

type Listener = (event: never) => unknown;

const EVENTS = ['queued', 'paused', 'retry', 'poll', 'storeDown', 'storeUp'] as const;
const checkEventName = is.oneOf(...EVENTS);

/** A client's events, and its counters. */
export class Monitor {
  readonly counters: Omit<ServiceStats, 'waiting'> = {
    calls: 0,
    failures: 0,
    attempts: 0,
    retries: 0,
    refusals: 0,
    polls: 0,
    queued: 0,
    queuedMs: 0,
    storeOutages: 0,
    inFlight: 0,
  };
  readonly emitGateEvent: EmitGateEvent = (name, event) => {
    if (typeof event === 'function') this.counters.queued++;
    if (!this.#listeners.get(name)?.size) return;
    const made = typeof event === 'function' ? event() : event;
    if (made) this.emit(name, made as ServiceEvents[typeof name]);
  };
  readonly #listeners = new Map<keyof ServiceEvents, Set<Listener>>();
  readonly #onListenerError: (error: unknown) => void;

  constructor(logger: Logger) {
    this.#onListenerError = (error) => logger.error?.('Paceline: an event listener threw', error);
    const debug = debugLog();
    if (debug) for (const name of EVENTS) this.on(name, (event) => debug(name, event));
    this.on('poll', () => this.counters.polls++);
    this.on('storeDown', ({ error }) => {
      this.counters.storeOutages++;
      logger.warn?.(`Paceline: ${error.message}`);
    });
  }

  on<Name extends keyof ServiceEvents>(
    name: Name,
    listener: (event: ServiceEvents[Name]) => unknown,
  ): () => void {
    checkEventName(name, 'The event');
    is.callable(listener, 'The listener');
    const listeners = this.#listeners.get(name) ?? new Set();
    this.#listeners.set(name, listeners.add(listener));
    return () => listeners.delete(listener);
  }

  /** A listener that throws is reported, and never disturbs the call that it watches. */
  emit<Name extends keyof ServiceEvents>(name: Name, event: ServiceEvents[Name]): void {
    this.#listeners.get(name)?.forEach((listener) => {
      try {
        Promise.resolve(listener(event as never)).catch(this.#onListenerError);
      } catch (error) {
        this.#onListenerError(error);
      }
    });
  }
}

/** The key under which a client gives its gates to `describePacing`, from any copy of the package. */
export const GATES = Symbol.for('paceline.gates');

/** A client's gates. A wrapper has one for each account, which is named `origin` or `origin#hash`. */
export type ListGates = () => Iterable<[account: string, gate: Gate]>;
