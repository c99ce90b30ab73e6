import { nodeBuiltin } from '../support/platform';

/** A web stream or a Node stream. */
interface BodyStream {
  readonly locked?: boolean;
  readonly readableFlowing?: boolean | null;
}

const FIRST_SWEEP = 64;

/** Only Node can say this of a web stream without taking it from its reader. */
function isOpen(stream: unknown): stream is BodyStream {
  return nodeBuiltin('node:stream')?.isReadable(stream as NodeJS.ReadableStream) === true;
}

/**
 * The bodies that callers have been given and may still be reading, for a drain to wait for. They are
 * only looked at, and held weakly, so each stays the client's own and a dropped one is freed.
 */
export class OpenBodies {
  #streams: WeakRef<BodyStream>[] = [];
  #sweepAt = FIRST_SWEEP;

  /** A body that nobody has begun to read does not count, as many callers want only the status. */
  get isAnyBeingRead(): boolean {
    return this.#streams.some((held) => {
      const stream = held.deref();
      return isOpen(stream) && (stream.locked ?? stream.readableFlowing !== null);
    });
  }

  add(stream: unknown): void {
    if (!isOpen(stream) || this.#streams.push(new WeakRef(stream)) < this.#sweepAt) return;
    this.#streams = this.#streams.filter((held) => isOpen(held.deref()));
    this.#sweepAt = FIRST_SWEEP + 2 * this.#streams.length;
  }
}
