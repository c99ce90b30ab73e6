import { TimeoutError } from '../errors';
import { isItemStream } from '../http/headers';
import type { ApiResponse, RequestContext, RequestInput } from '../http/request';
import type { PluginClient } from '../plugins/plugin';
import type { PluginHost } from '../plugins/plugin-host';
import { sendWithRetries, type Pacing, type PollLink } from '../retry/retry-loop';
import { Scope } from '../support/scope';
import { extended } from '../support/values';
import type { Wire } from '../transport/wire';
import type { AttemptParts } from './attempt';
import { Call } from './call';
import { CallSender } from './call-sender';
import type { CallSettings } from './call-settings';
import type { Keyring } from './keyring';
import { toFailure, type ErrorSeams } from './failure';
import { toItems } from './item-stream';
import { Preparer, type Prepared } from './preparer';
import { noteUntyped, reporterOf, toResult } from './result';
import type { Secrets } from './secrets';

/** The service itself, with the methods that a subclass overrides. */
export interface Seams extends ErrorSeams {
  readonly client: () => PluginClient;
}

const REQUEST_PARTS = ['url', 'method', 'headers', 'query', 'body', 'syntheticResponse'] as const;

function timedOutUnsent({ timeoutMs }: RequestContext): TimeoutError {
  return new TimeoutError(`Preparing the request took over ${timeoutMs} ms`, { neverSent: true });
}

/** Takes a service's calls from their arguments, through its plugins and the retry loop, to their end. */
export class Pipeline {
  readonly #settings: CallSettings;
  readonly #pacing: Pacing;
  readonly #plugins: PluginHost;
  readonly #seams: Seams;
  readonly #parts: AttemptParts;

  constructor(
    settings: CallSettings,
    pacing: Pacing,
    plugins: PluginHost,
    wire: Wire,
    keyring: Keyring,
    seams: Seams,
  ) {
    this.#settings = settings;
    this.#pacing = pacing;
    this.#plugins = plugins;
    this.#seams = seams;
    const preparer = new Preparer(settings, plugins, keyring);
    const { lifetime } = pacing;
    this.#parts = { settings, preparer, plugins, wire, lifetime, errorFor: seams.errorFor };
  }

  /** Runs one call. `secrets.mask` makes the result's request safe to hand out. */
  async run<T>(
    path: string,
    options: RequestInput<T>,
    poll?: PollLink,
  ): Promise<[result: ApiResponse<T>, secrets: Secrets]> {
    const { gate, monitor, lifetime } = this.#pacing;
    const call = new Call(path, options, this.#settings, gate, poll);
    const scope = call.openScope();
    monitor.counters.calls++;
    lifetime.enter();
    this.#plugins.takeInEnabled();
    try {
      scope.throwIfAborted();
      lifetime.throwIfAborted();
      // A drain lets in the polls and the requests for a key that the work under way needs.
      if (lifetime.isDraining && !poll && this.#parts.preparer.keyring.fetchedBy(call).length === 0)
        lifetime.throwIfClosed();
      const result = await (this.#plugins.isEmpty
        ? this.#send(call, call.request, scope)
        : scope.race(this.#throughPlugins(call, scope)));
      if (isItemStream(options.responseType)) {
        const items = toItems(result, call, this.#settings, this.#pacing, this.#seams);
        return [items as ApiResponse<T>, call.secrets];
      }
      if (!options.parse && !poll) noteUntyped(result, call, this.#settings);
      if (!options.parse && !options.schema) return [result as ApiResponse<T>, call.secrets];
      const typed = toResult(result, options, reporterOf(call, this.#settings));
      return [await scope.race(typed), call.secrets];
    } catch (thrown) {
      monitor.counters.failures++;
      if (call.isCallersAbort(thrown)) throw thrown;
      const error = toFailure(thrown, call, this.#seams.mapError);
      if (!this.#plugins.has('onError')) throw error;
      throw call.secrets.redact(await this.#plugins.onError(error, call.secrets.mask()));
    } finally {
      lifetime.leave();
      scope.close();
    }
  }

  #send(
    call: Call,
    request: RequestContext,
    scope: Scope,
    preview?: Prepared,
  ): Promise<ApiResponse> {
    const sender = new CallSender(this.#parts, call, { request, scope, preview });
    return sendWithRetries(this.#pacing, call, sender, scope);
  }

  async #throughPlugins(call: Call, scope: Scope): Promise<ApiResponse> {
    const plugins = this.#plugins;
    if (plugins.needsSetup) await plugins.setUp(this.#seams.client(), this.#settings.timeoutMs);
    let previewed: { of: RequestContext; prepared: Prepared } | undefined;

    const preview = async (context: RequestContext): Promise<RequestContext> => {
      const limit = new Scope(scope).abortAfter(context.timeoutMs, () => timedOutUnsent(context));
      const prepared = await limit
        .race(this.#parts.preparer.prepare(call, context))
        .finally(() => limit.close());
      previewed = { of: context, prepared };
      return prepared.request;
    };
    const next = async (context: RequestContext): Promise<ApiResponse> => {
      const { of, prepared } = previewed ?? {};
      const unchanged = of && REQUEST_PARTS.every((part) => of[part] === context[part]);
      const ready = unchanged &&
        prepared && { ...prepared, request: { ...prepared.request, signal: context.signal } };
      const own = new Scope(context.signal === scope.signal ? scope : context.signal);
      try {
        return await this.#send(call, context, own, ready || undefined);
      } finally {
        own.close();
      }
    };
    const request = extended(call.request, { signal: scope.signal });
    return plugins.aroundCall(request, { next, preview }, call.secrets.values);
  }
}
