import * as is from '../../checks/checks';
import { Scope } from '../../support/scope';
import type { Client } from '../client';
import { PACING_CHECKS, type PacingControls, type PacingOptions } from '../options';
import { Pacer } from '../pacer';
import { toReply, toResponse, type FetchReply } from './reply';
import {
  httpUrl,
  isRedirect,
  isRequest,
  nextHop,
  toFetchRequest,
  type FetchRequest,
} from './request';

/** The options of {@link createPacedFetch}. */
export interface PacedFetchOptions extends PacingOptions {
  /** Sends the requests. Default: the global `fetch`, as it is when the paced one is made. */
  fetch?: ((input: string | Request, init?: RequestInit) => Promise<Response>) | undefined;
}

/** A `fetch` that passes the gate. */
export interface PacedFetch extends PacingControls {
  /** Works as `fetch` does. */
  (input: string | URL | Request, init?: RequestInit): Promise<Response>;
}

type Fetch = NonNullable<PacedFetchOptions['fetch']>;

/** As many as `fetch` follows. */
const MAX_REDIRECTS = 20;

const checkOptions = is.shape<PacedFetchOptions>({ ...PACING_CHECKS, fetch: is.callable });

/** A page or a service worker is not shown where a redirect leads. */
function seesRedirects(): boolean {
  return !('XMLHttpRequest' in globalThis || 'registration' in globalThis);
}

/** `fetch` rejects in the same way for bad arguments as for a lost connection. */
function isWellFormed({ url, method, init }: FetchRequest): boolean {
  try {
    const body = init.body === undefined || init.body === null ? null : '';
    new Request(url, { ...init, method, body, signal: null });
    return true;
  } catch {
    return false;
  }
}

function clientFor(send: Fetch, request: FetchRequest, overrides: RequestInit): Client<FetchReply> {
  return {
    send: async () => toReply(await send(request.input, { ...request.init, ...overrides })),
    isNetworkError: () => isWellFormed(request),
    refuse: ({ text, ...init }) => toReply(new Response(text, init)),
  };
}

async function fetchPaced(
  pacer: Pacer,
  send: Fetch,
  input: string | Request,
  init: RequestInit,
): Promise<Response> {
  const given = isRequest(input) ? input : undefined;
  const url = httpUrl(given?.url ?? (input as string), globalThis.location?.href);
  if (!url) return send(input, init);
  const signal = init.signal === undefined ? given?.signal : init.signal;
  // The server counts each hop, so we follow redirects ourselves where we can.
  const follows =
    (init.redirect ?? given?.redirect ?? 'follow') === 'follow' &&
    !(init.integrity ?? given?.integrity) &&
    seesRedirects();
  const overrides: RequestInit = follows ? { signal, redirect: 'manual' } : { signal };
  const scope = new Scope(signal ?? undefined);
  try {
    let request = await scope.race(toFetchRequest(url, input, init));
    for (let redirects = 0; ; redirects++) {
      const reply = await pacer.send(request, clientFor(send, request, overrides), scope);
      if (!follows || !isRedirect(reply)) return toResponse(reply, redirects > 0);
      reply.body.discard();
      if (redirects === MAX_REDIRECTS)
        throw new TypeError(`Gave up after ${MAX_REDIRECTS} redirects`);
      request = nextHop(request, reply);
    }
  } finally {
    scope.close();
  }
}

/**
 * Makes a `fetch` that keeps within each API's rate limit, and retries what is refused all the same.
 *
 * @throws `ConfigurationError` that names the option at fault.
 * @example
 * ```ts
 * const openai = new OpenAI({ fetch: createPacedFetch(), maxRetries: 0 });
 * ```
 */
export function createPacedFetch(options: PacedFetchOptions = {}): PacedFetch {
  checkOptions(options, '');
  // Read now, so that the result can itself become the global `fetch`.
  const send = options.fetch ?? globalThis.fetch;
  const pacer = new Pacer(options);
  const paced = async (input: string | URL | Request, init?: RequestInit): Promise<Response> =>
    // A request as `init` keeps its fields in getters, which a copy would lose.
    isRequest(init)
      ? fetchPaced(pacer, send, new Request(input, init), {})
      : fetchPaced(pacer, send, isRequest(input) ? input : String(input), init ?? {});
  return Object.assign(paced, pacer.controls);
}
