import {
  DisposedError,
  GraphQLRequestError,
  SdkError,
  StoreUnavailableError,
  TimeoutError,
} from '../errors';
import { isAcceptedWrite, markAccepted, noteAcceptedWrite } from '../errors/accepted-write';
import type { ApiResponse, RequestContext, RequestInput } from '../http/request';
import { Scope } from '../support/scope';
import { validateResponse } from '../dto/standard-schema';
import { AttemptLoop } from './attempt-loop';
import { Call, type PollLink } from './call';
import { prepare, type Prepared } from './prepare';
import type { Runtime } from '../core/runtime';

async function throughPlugins(runtime: Runtime, call: Call, scope: Scope): Promise<ApiResponse> {
  const { plugins, seams, settings } = runtime;
  if (plugins.needsSetup) await plugins.setUp(seams.client(), settings.timeoutMs);
  let previewed: { of: RequestContext; prepared: Prepared } | undefined;

  const preview = async (context: RequestContext): Promise<RequestContext> => {
    const limit = new Scope(scope).abortAfter(context.timeoutMs, () => timedOutUnsent(context));
    const prepared = await limit.race(prepare(runtime, call, context)).finally(() => limit.close());
    previewed = { of: context, prepared };
    return prepared.request;
  };
  const next = async (context: RequestContext): Promise<ApiResponse> => {
    const { of, prepared } = previewed ?? {};
    const parts = ['url', 'method', 'headers', 'query', 'body', 'syntheticResponse'] as const;
    const unchanged = of && parts.every((part) => of[part] === context[part]);
    const ready = unchanged &&
      prepared && { ...prepared, request: { ...prepared.request, signal: context.signal } };
    const own = new Scope(context.signal === scope.signal ? scope : context.signal);
    try {
      return await new AttemptLoop(runtime, call, own).run(context, ready || undefined);
    } finally {
      own.close();
    }
  };
  const request = { ...call.request, signal: scope.signal };
  return plugins.aroundCall(request, { next, preview }, call.secrets);
}

function timedOutUnsent({ timeoutMs }: RequestContext): TimeoutError {
  return new TimeoutError(`Preparing the request took over ${timeoutMs} ms`, { neverSent: true });
}

async function toResult<T>(
  result: ApiResponse,
  { parse, schema, idempotent }: RequestInput<T>,
): Promise<ApiResponse<T>> {
  try {
    const parsed = parse ? parse(result.data, 'response') : result.data;
    return { ...result, data: schema ? await validateResponse(schema, parsed) : (parsed as T) };
  } catch (error) {
    const { response, request } = result;
    if (error instanceof SdkError) error.status ||= response.status;
    // `parse` sees only the body, so the error that it throws has no response yet.
    if (error instanceof GraphQLRequestError)
      Object.assign(error, { response, responseBody: response.data });
    noteAcceptedWrite(error, request.method, response, idempotent);
    throw error;
  }
}

/** Disposal and a store's outage end many waits with one error, but each call marks its own. */
export function ownCopy(error: SdkError): SdkError {
  if (error instanceof DisposedError) return new DisposedError();
  return error instanceof StoreUnavailableError ? new StoreUnavailableError(error.cause) : error;
}

/** Gives the error its last touches. A caller's abort gets none. */
async function toFailure(
  { seams, plugins }: Runtime,
  call: Call,
  thrown: unknown,
): Promise<unknown> {
  if (call.isCallersAbort(thrown)) return thrown;
  let error = thrown;
  if (thrown instanceof SdkError) {
    const own = ownCopy(thrown);
    own.attempts ||= call.attempts;
    // The body broke off, or was too large to keep.
    if (!isAcceptedWrite(own))
      noteAcceptedWrite(
        own,
        call.request.method,
        { status: own.status, data: undefined },
        call.options.idempotent,
      );
    const mapped = (error = seams.mapError(own));
    if (isAcceptedWrite(own) && mapped) markAccepted(mapped, own.responseBody);
  }
  error = call.redact(error);
  return plugins.has('onError') ? call.redact(await plugins.onError(error, call.mask())) : error;
}

/** Runs one call. `call.mask` makes the result's request safe to hand out. */
export async function runCall<T>(
  runtime: Runtime,
  path: string,
  options: RequestInput<T>,
  poll?: PollLink,
): Promise<[result: ApiResponse<T>, call: Call]> {
  const { settings, gate, plugins, counters, lifetime } = runtime;
  const call = new Call(path, options, settings, gate, poll);
  const scope = call.openScope();
  counters.calls++;
  runtime.openCalls++;
  try {
    scope.throwIfAborted();
    lifetime.throwIfAborted();
    const result = await (plugins.isEmpty
      ? new AttemptLoop(runtime, call, scope).run(call.request)
      : scope.race(throughPlugins(runtime, call, scope)));
    if (!options.parse && !options.schema) return [result as ApiResponse<T>, call];
    return [await scope.race(toResult(result, options)), call];
  } catch (error) {
    counters.failures++;
    throw await toFailure(runtime, call, error);
  } finally {
    runtime.openCalls--;
    scope.close();
  }
}
