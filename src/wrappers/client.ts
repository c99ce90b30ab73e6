import type { ResponseHeaders } from '../response/headers';
import { toBytes } from '../support/text';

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
  /** It follows a redirect, and so has had its turn in the queue once. */
  readonly isHop?: boolean | undefined;
}

/** A response's body, which stays the caller's to read. */
export interface ReplyBody {
  /** A copy, or nothing if it is long or slow. */
  peek(): Promise<unknown>;
  /** Calls `listener` once all of it has arrived, or it has failed or been cancelled. */
  onEnd(listener: () => void): void;
  /** Frees the connection of a body that nobody will read. */
  discard(): void;
}

/** A response of the user's own client. */
export interface Reply {
  readonly status: number;
  readonly statusText: string;
  readonly headers: ResponseHeaders;
  readonly body: ReplyBody;
  /** Where it came from, if the client followed a redirect by itself. */
  readonly redirectedTo?: string | undefined;
}

/** A 429 that stands in for one that the server is known to give. */
export interface ForeseenRefusal {
  readonly status: number;
  readonly statusText: string;
  readonly headers: Record<string, string>;
  readonly text: string;
}

/** Sends one request with the user's own client. */
export interface Client<R extends Reply> {
  /** It resolves for any status. */
  send(): Promise<R>;
  /** Whether `send` failed on the network, and not for a fault in the request. */
  isNetworkError(error: unknown): boolean;
  refuse(refusal: ForeseenRefusal): R;
}

/** A body that has arrived whole. */
export function wholeBody(content: unknown): ReplyBody {
  return { peek: () => Promise.resolve(content), onEnd: (listener) => listener(), discard() {} };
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
