import type { RateLimitError } from '../errors';
import type { ResponseHeaders } from '../response/response';
import { toBytes } from '../support/text';
import type { ChunkListener } from '../transport/stream-summary';

/** A request of the user's own client, as far as pacing needs to know it. */
export interface ClientRequest {
  /** In upper case. */
  readonly method: string;
  readonly url: URL;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  /** As it will be sent. */
  readonly body: unknown;
  /** Its body is a stream, and so can be sent only once. */
  readonly isOneShot: boolean;
  /** The time limit of one attempt, which the client enforces. */
  readonly timeoutMs: number | undefined;
  /** The caller's own. */
  readonly signal: AbortSignal | undefined;
  /** It follows a redirect, and so has had its turn in the queue once. */
  readonly isHop?: boolean | undefined;
}

/** A response's body, which stays the caller's to read. */
export interface ClientBody {
  /** The stream that the caller gets, unless the body has arrived whole. */
  readonly stream?: unknown;
  /** A copy, or nothing if it is long or slow. */
  peek(): Promise<unknown>;
  /**
   * Shows each chunk to `onChunk` on its way to the caller. Calls `onEnd` once all of it has arrived,
   * or it has failed or been cancelled.
   */
  watch(onEnd: () => void, onChunk?: ChunkListener): void;
  /** Frees the connection of a body that nobody will read. */
  discard(): void;
}

/** A response of the user's own client. */
export interface ClientResponse {
  readonly status: number;
  readonly statusText: string;
  readonly headers: ResponseHeaders;
  readonly body: ClientBody;
  /** Where it came from, if the client followed a redirect by itself. */
  readonly redirectedTo?: string | undefined;
}

/** A 429 that stands in for one that the server is known to give. */
export interface ForeseenRefusal {
  readonly status: number;
  readonly statusText: string;
  readonly headers: Record<string, string>;
  readonly text: string;
  readonly cause: RateLimitError;
}

/** Sends one request with the user's own client. */
export interface Client<R extends ClientResponse> {
  readonly request: ClientRequest;
  /** It resolves for any status. `headers` are added for this attempt only. */
  send(headers?: Record<string, string>): Promise<R>;
  /** Whether `send` failed on the network, and not for a fault in the request. */
  isNetworkError(error: unknown): boolean;
  refuse(refusal: ForeseenRefusal): R;
  /** Tells the caller's own retry loop, if there is a way, that ours has given up on this response. */
  markFinal?(received: R): R;
}

/** A body that has arrived whole. */
export function wholeBody(content: unknown): ClientBody {
  return {
    peek: () => Promise.resolve(content),
    watch(onEnd, onChunk) {
      onChunk?.(typeof content === 'string' ? content : (toBytes(content) ?? ''));
      onChunk?.(null);
      onEnd();
    },
    discard() {},
  };
}

/** The data of a JSON body, and else its text. Anything that is not text or bytes stays as it is. */
export function readData(content: unknown): unknown {
  const bytes = toBytes(content);
  const text = bytes ? new TextDecoder().decode(bytes) : content;
  try {
    return typeof text === 'string' && /^\s*[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}
