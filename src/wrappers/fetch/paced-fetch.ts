import * as is from '../../checks/checks';
import {
  PACING_CHECKS,
  withCallOptions,
  type PacedCallOptions,
  type PacingControls,
  type PacingOptions,
} from '../options';
import { Pacer } from '../pacer';
import { FetchClient, type Fetch } from './client';
import { hopSettings, requestAfter } from './redirects';
import { httpUrl, isRequest, toFetchRequest } from './request';
import { toResponse } from './response';

/** The options of {@link createPacedFetch}. */
export interface PacedFetchOptions extends PacingOptions {
  /** Sends the requests. Default: the global `fetch`, as it is when the paced one is made. */
  fetch?: ((input: string | Request, init?: RequestInit) => Promise<Response>) | undefined;
  /**
   * How long an attempt may wait for the response's headers. Unlike a client's own timeout, it leaves
   * out time in the queue. Default: no limit.
   */
  timeoutMs?: number | undefined;
}

/** A `fetch` that passes the gate. */
export interface PacedFetch extends PacingControls {
  /** Works as `fetch` does. */
  (input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /**
   * A `fetch` on the same gate whose calls have these options.
   *
   * @example
   * ```ts
   * const urgent = new OpenAI({ fetch: paced.with({ priority: 1 }) });
   * ```
   */
  with(options: PacedCallOptions): PacedFetch;
}

/** What a paced `fetch` shares with those that its `with` makes. */
interface Shared {
  readonly pacer: Pacer;
  readonly send: Fetch;
  readonly timeoutMs: number | undefined;
}

const checkOptions = is.shape<PacedFetchOptions>({
  ...PACING_CHECKS,
  fetch: is.callable,
  timeoutMs: is.positiveBound,
});

async function fetchPaced(
  { pacer, send, timeoutMs }: Shared,
  options: PacedCallOptions,
  input: string | Request,
  init: RequestInit,
): Promise<Response> {
  const given = isRequest(input) ? input : undefined;
  const url = httpUrl(given?.url ?? (input as string), globalThis.location?.href);
  if (!url) return send(input, init);
  const signal = init.signal === undefined ? given?.signal : init.signal;
  const settings = hopSettings(given, init);
  const ours: RequestInit = settings ? { signal, redirect: 'manual' } : { signal };
  return pacer.run(signal ?? undefined, async (scope) => {
    let request = await scope.race(toFetchRequest(url, input, { ...init, ...ours }, timeoutMs));
    for (let redirects = 0; ; redirects++) {
      const received = await pacer.send(new FetchClient(send, request), options, scope);
      const next = settings && requestAfter(request, received, redirects, settings);
      if (!next) return toResponse(received, redirects > 0);
      request = next;
    }
  });
}

function toPacedFetch(shared: Shared, options: PacedCallOptions): PacedFetch {
  const paced = async (input: string | URL | Request, init?: RequestInit): Promise<Response> =>
    // A request as `init` keeps its fields in getters, which a copy would lose.
    isRequest(init)
      ? fetchPaced(shared, options, new Request(input, init), {})
      : fetchPaced(shared, options, isRequest(input) ? input : String(input), init ?? {});
  return Object.assign(paced, shared.pacer.controls, {
    with: (more: PacedCallOptions) => toPacedFetch(shared, withCallOptions(options, more)),
  });
}

/**
 * Makes a `fetch` that keeps within each API's rate limit, and retries what is refused all the same.
 *
 * @throws `ConfigurationError` that names the option at fault.
 * @example
 * ```ts
 * const openai = new OpenAI({ fetch: createPacedFetch() });
 * ```
 */
export function createPacedFetch(options: PacedFetchOptions = {}): PacedFetch {
  checkOptions(options, '');
  // Read now, so that the result can itself become the global `fetch`.
  const send = options.fetch ?? globalThis.fetch;
  return toPacedFetch({ pacer: new Pacer(options), send, timeoutMs: options.timeoutMs }, {});
}
