import type { FieldType } from 'paceline';
import type { Operation } from '../routing/default-routes';
import type { Dispatcher, RouteInput } from '../routing/dispatcher';

/** A group of operations. It names them, and leaves their paths to the route table. */
export abstract class Resource {
  /** @internal */
  protected readonly dispatcher: Dispatcher;

  /** @internal */
  constructor(dispatcher: Dispatcher) {
    this.dispatcher = dispatcher;
  }

  /** @internal */
  protected send<T>(operation: Operation, result: FieldType<T>, input: RouteInput): Promise<T> {
    return this.dispatcher.send(operation, result, input);
  }
}
