import type { SdkError } from '../errors';

/** A body as the adapter takes it. */
export interface EncodedBody {
  data: unknown;
  /** Missing when there is no body, or when the adapter must add a boundary. */
  contentType?: string;
  /** A stream, which is gone once it has been sent. */
  oneShot?: boolean;
  /** The size of a stream that knows it. */
  length?: number;
  /** Set when reading the stream has failed. Not every adapter passes that error on. */
  failure?(): SdkError | undefined;
  /** Lets go of a stream that was not sent to its end. */
  close?(): void;
}

export const NO_BODY: EncodedBody = { data: undefined };
