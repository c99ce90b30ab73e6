import * as is from '../checks/checks';
import type { Logger } from '../support/logger';
import type { EmitGateEvent } from '../rate-limit/events';
import { Emitter } from './emitter';
import type { ServiceEvents, ServiceStats } from './events';

const checkEventName = is.oneOf('queued', 'paused', 'retry', 'poll', 'storeDown', 'storeUp');

/** A client's events, and its counters. */
export class Monitor extends Emitter<ServiceEvents> {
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
  readonly emitGateEvent: EmitGateEvent = (name, event) =>
    this.emit(name, event as ServiceEvents[typeof name]);

  constructor(logger: Logger) {
    super((error) => logger.error?.('Paceline: an event listener threw', error));
    this.on('queued', () => this.counters.queued++);
    this.on('poll', () => this.counters.polls++);
    this.on('storeDown', ({ error }) => {
      this.counters.storeOutages++;
      logger.warn?.(`Paceline: ${error.message}`);
    });
  }

  override on<Name extends keyof ServiceEvents>(
    name: Name,
    listener: (event: ServiceEvents[Name]) => unknown,
  ): () => void {
    checkEventName(name, 'The event');
    is.callable(listener, 'The listener');
    return super.on(name, listener);
  }
}
