import { PluginError, SdkError } from '../errors';
import { mergeHeaders } from '../http/headers';
import { toResponseHeaders, type ResponseHeaders } from '../response/response';
import { redact } from '../http/redact';
import type { RequestContext } from '../http/request';
import { Scope } from '../support/scope';
import { isRecord, type MaybePromise } from '../support/values';
import { SharedWork } from '../support/workers';
import { isEnabled } from './check-plugin';
import type { ApiPlugin, CallChain, PluginClient, ResponseContext } from './plugin';
import { asResponse, isFetchResponse, type ParseJson } from './plugin-response';

type Next = (context: RequestContext) => Promise<ResponseContext>;
type Hook = Exclude<keyof ApiPlugin, 'name' | 'enabled' | 'priority' | 'settings'>;

const DEFAULT_PRIORITY = 100;

async function guarded<T>(plugin: ApiPlugin, hook: Hook, run: () => MaybePromise<T>): Promise<T> {
  try {
    return await run();
  } catch (cause) {
    throw new PluginError(plugin.name, hook, cause);
  }
}

function asRequest(context: RequestContext): RequestContext {
  if (!isRecord(context) || typeof context.url !== 'string' || typeof context.method !== 'string') {
    throw new TypeError('it must return the whole request context, or nothing');
  }
  const answer = context.syntheticResponse;
  if (answer && (!isFetchResponse(answer) || answer.bodyUsed)) {
    throw new TypeError('syntheticResponse must be a fetch Response whose body is unread');
  }
  const headers = mergeHeaders({}, context.headers, 'headers');
  return { ...context, headers, query: context.query ?? {} };
}

/** Runs the plugins' hooks in order, and puts the plugin's name on what they throw. */
export class PluginHost {
  readonly #all: readonly ApiPlugin[];
  /** Those that have been found switched on. One that is switched off later stays among them. */
  #plugins: readonly ApiPlugin[] = [];
  /** Those that were on from the start. Only their `settings` count. */
  readonly #configuring: readonly ApiPlugin[];
  readonly #notSetUp: ApiPlugin[] = [];
  readonly #parseJson: ParseJson;
  #settingUp: SharedWork<void> | undefined;
  #insideSetup = false;

  constructor(plugins: readonly ApiPlugin[], parseJson: ParseJson) {
    this.#parseJson = parseJson;
    this.#all = [...plugins].sort(
      (a, b) => (a.priority ?? DEFAULT_PRIORITY) - (b.priority ?? DEFAULT_PRIORITY),
    );
    this.takeInEnabled();
    this.#configuring = this.#plugins;
  }

  /** Takes in the plugins that have been switched on since the last call. */
  takeInEnabled(): void {
    if (this.#plugins.length === this.#all.length) return;
    const joining = this.#all.filter((each) => isEnabled(each) && !this.#plugins.includes(each));
    if (joining.length === 0) return;
    this.#plugins = this.#all.filter((each) => [...this.#plugins, ...joining].includes(each));
    this.#notSetUp.push(...joining.filter((each) => each.setup !== undefined));
  }

  /** Whether `setUp` must be awaited. A request that `setup` itself starts cannot wait for it. */
  get needsSetup(): boolean {
    return this.#notSetUp.length > 0 && !this.#insideSetup;
  }

  has(hook: Hook): boolean {
    return this.#plugins.some((plugin) => plugin[hook] !== undefined);
  }

  get isEmpty(): boolean {
    return this.#plugins.length === 0;
  }

  /** A `setup` that fails is run again by the next call. */
  setUp(client: PluginClient, timeoutMs: number): Promise<void> {
    if (!this.#settingUp || this.#settingUp.isLost) {
      this.#settingUp = new SharedWork(
        this.#runSetups(client, timeoutMs).finally(() => (this.#settingUp = undefined)),
      );
    }
    return this.#settingUp.join(() => this.setUp(client, timeoutMs));
  }

  aroundCall(
    context: RequestContext,
    { next, preview }: Omit<CallChain, 'redact'>,
    secrets: readonly string[],
  ): Promise<ResponseContext> {
    return this.#wrap('aroundCall', next, (plugin, request, rest) =>
      plugin.aroundCall!(request, { next: rest, preview, redact: (text) => redact(text, secrets) }),
    )(context);
  }

  aroundAttempt(
    context: RequestContext,
    queuedMs: number,
    send: Next,
    secrets: readonly string[],
  ): Promise<ResponseContext> {
    return this.#wrap('aroundAttempt', send, (plugin, request, next) =>
      plugin.aroundAttempt!(request, { next, queuedMs, redact: (text) => redact(text, secrets) }),
    )(context);
  }

  async beforeRequest(context: RequestContext): Promise<RequestContext> {
    for (const plugin of this.#with('beforeRequest')) {
      context = await guarded(plugin, 'beforeRequest', async () =>
        asRequest((await plugin.beforeRequest!(context)) ?? context),
      );
    }
    return context;
  }

  async afterResponse(context: ResponseContext): Promise<ResponseContext> {
    for (const plugin of this.#with('afterResponse').reverse()) {
      context = await guarded(plugin, 'afterResponse', async () => {
        const given = { ...context, parsedBody: context.data };
        const answer = (await plugin.afterResponse!(given)) ?? given;
        const returned = await asResponse(answer, context.request, this.#parseJson);
        const { parsedBody, ...result } = returned;
        const replaced = 'parsedBody' in returned && !Object.is(parsedBody, context.data);
        return replaced ? { ...result, data: parsedBody } : result;
      });
    }
    return context;
  }

  /** The headers that the gate is to read for a response. */
  rateLimitHeaders(headers: ResponseHeaders): ResponseHeaders {
    for (const { name, settings } of this.#configuring) {
      try {
        if (settings?.rateLimitHeaders)
          headers = toResponseHeaders(settings.rateLimitHeaders(headers));
      } catch (cause) {
        throw new PluginError(name, 'rateLimitHeaders', cause);
      }
    }
    return headers;
  }

  /** Gives the error to throw: the call's own, or that of the first hook to fail. */
  async onError(error: unknown, context: RequestContext): Promise<unknown> {
    const failure = await this.#runAll('onError', (plugin) => plugin.onError!(error, context));
    if (failure) failure.whileHandling = error;
    return failure ?? error;
  }

  async dispose(): Promise<void> {
    this.takeInEnabled();
    const failure = await this.#runAll('dispose', (plugin) => plugin.dispose!());
    if (failure) throw failure;
  }

  #with(hook: Hook): ApiPlugin[] {
    return this.#plugins.filter((plugin) => plugin[hook] !== undefined);
  }

  async #runAll(hook: Hook, run: (plugin: ApiPlugin) => unknown): Promise<PluginError | undefined> {
    let first: PluginError | undefined;
    for (const plugin of this.#with(hook)) {
      await guarded(plugin, hook, () => run(plugin)).catch(
        (error: PluginError) => (first ??= error),
      );
    }
    return first;
  }

  async #runSetups(client: PluginClient, timeoutMs: number): Promise<void> {
    for (let plugin; (plugin = this.#notSetUp[0]); this.#notSetUp.shift()) {
      const scope = new Scope().abortAfter(
        timeoutMs,
        () =>
          new Error(
            `it took over ${timeoutMs} ms (a request that setup sends after an await waits for setup to end)`,
          ),
      );
      const starting = plugin;
      await guarded(plugin, 'setup', () => {
        this.#insideSetup = true;
        try {
          return scope.race(starting.setup!(client));
        } finally {
          this.#insideSetup = false;
        }
      }).finally(() => scope.close());
    }
  }

  #wrap(
    hook: Hook,
    innermost: Next,
    run: (plugin: ApiPlugin, context: RequestContext, next: Next) => Promise<ResponseContext>,
  ): Next {
    return this.#with(hook).reduceRight<Next>(
      (next, plugin) => async (context) => {
        // Failures from further in pass through a wrapper; they are not its own.
        const inner: unknown[] = [];
        const rest: Next = (request) =>
          next(request).catch((error: unknown) => {
            inner.push(error);
            throw error;
          });
        try {
          return await asResponse(await run(plugin, context, rest), context, this.#parseJson);
        } catch (error) {
          if (error instanceof SdkError || inner.includes(error) || context.signal?.aborted) {
            throw error;
          }
          throw new PluginError(plugin.name, hook, error);
        }
      },
      innermost,
    );
  }
}
