import type { CoreService } from '../core/core-service';
import { field } from '../dto/field-types';
import type { FieldType } from '../dto/fields';
import { ApiError } from '../errors';
import { mergeHeaders } from '../http/headers';
import type { CallOptions, RequestInput } from '../http/request';
import type { HttpMethod } from '../http/types';
import { Job, JobStatus } from '../jobs/job';
import type { FetchResultsOptions } from '../jobs/options';
import type { PagedList } from '../pagination/paginator';
import { valueAt } from '../pagination/page-body';
import { isClass } from '../support/values';
import { toRequestBody, type BodyParts } from './bodies';
import { protocolFor, strategyFor, type JobRule, type PagingRule } from './rules';
import { toHeaders, toQuery, type Params } from './styles';

/** What a description says of one request, with the caller's values filled in. */
export interface OperationParts
  extends
    BodyParts,
    Pick<RequestInput, 'responseType' | 'endMarker' | 'idempotent' | 'bucket' | 'cost'> {
  /** The query's parameters. */
  query?: Params;
  /** The parameters that go in headers. */
  headers?: Params;
  /** The parameters that go in cookies. */
  cookies?: Params;
  /** What to ask for, where that is not JSON. */
  accept?: string;
  /** Makes up an `Idempotency-Key` unless the caller gives one. */
  idempotencyKey?: true;
  /** Reads the reply, or each item of a list or a stream. What does not fit is kept as it came. */
  reads?: FieldType<unknown>;
  /** Whether a reply with no body is as described. */
  mayBeEmpty?: boolean;
}

/** The options of a call that starts a job and waits for it. */
export interface JobCallOptions extends CallOptions {
  /** How to wait. The call's own `timeoutMs` and `deadlineMs` limit only its start. */
  polling?: FetchResultsOptions | undefined;
}

/** The caller's options win over all that the description says. */
function toRequest(
  method: HttpMethod,
  options: CallOptions | undefined,
  parts: OperationParts,
): Omit<RequestInput, 'parse' | 'schema'> {
  const { query = {}, headers = {}, cookies = {}, accept, responseType, endMarker } = parts;
  const { body, type } = toRequestBody(parts);
  const own = mergeHeaders({}, { accept, 'content-type': type }, 'headers');
  const described = mergeHeaders(own, toHeaders(headers, cookies), 'headers');
  // A header that the caller sets to null must reach the service as that.
  const given: Record<string, string> = {};
  const merged = mergeHeaders(described, options?.headers, 'headers', given);
  const removed = Object.keys(given).map((name) => [name, merged[name] ?? null] as const);
  return {
    responseType,
    endMarker,
    idempotent: parts.idempotent,
    bucket: parts.bucket,
    ...options,
    cost: options?.cost ?? parts.cost,
    idempotencyKey: options?.idempotencyKey ?? parts.idempotencyKey,
    method,
    body,
    query: { ...toQuery(query), ...options?.query },
    headers: { ...merged, ...Object.fromEntries(removed) },
  };
}

function readerOf<T>({ reads, mayBeEmpty }: OperationParts): FieldType<T> | undefined {
  const read = reads && (field.lenient(reads) as FieldType<T>);
  if (!read || !mayBeEmpty) return read;
  return (value, ...rest) => (value === undefined ? (undefined as T) : read(value, ...rest));
}

/** The base of a generated resource. A subclass of your own sends with `this.service`. */
export abstract class ApiResource {
  /** The service whose rate limit all its resources share. */
  protected readonly service: CoreService;

  constructor(service: CoreService) {
    this.service = service;
  }

  /** Sends a request and gives its result. */
  protected request<T>(
    method: HttpMethod,
    path: string,
    options: CallOptions | undefined,
    parts: OperationParts = {},
  ): Promise<T> {
    const parse = readerOf<T>(parts);
    return this.service.request<T>(path, { ...toRequest(method, options, parts), parse });
  }

  /** A list that loads its pages as they are read. */
  protected paginate<Item>(
    method: HttpMethod,
    path: string | (() => string),
    options: CallOptions | undefined,
    parts: OperationParts & { paging: PagingRule },
  ): PagedList<Item> {
    const { paging } = parts;
    return this.service.paginate<Item>(path, {
      ...toRequest(method, options, parts),
      responseType: undefined,
      strategy: strategyFor(paging),
      itemsAt: paging.items,
      totalAt: paging.total,
      item: readerOf<Item>(parts),
    });
  }

  /** Starts a job, and polls it until it has succeeded or failed. */
  protected async runJob<Result>(
    method: HttpMethod,
    path: string,
    options: JobCallOptions | undefined,
    parts: OperationParts & { job: JobRule },
  ): Promise<Job<Result>> {
    const { polling, ...call } = options ?? {};
    const protocol = polling?.protocol ?? protocolFor(parts.job);
    const parse = readerOf<Result>({ ...parts, mayBeEmpty: true });
    const started = await this.service.requestWithResponse(path, toRequest(method, call, parts));
    const { response, data } = started;
    // The `Location` of a 200 or 201 is that of the result, which has come already.
    const isPolled = parts.job.by !== 'location' && protocol.statusUrl(response);
    if (response.status !== 202 && !isPolled) {
      return new Job('', '', JobStatus.SUCCESS, parse ? parse(data, 'response') : (data as Result));
    }
    const { signal, priority, tenant, headers } = call;
    const statusUrl = this.service.parseStatusUrl(started, protocol);
    const shared = { signal, priority, tenant, headers, protocol, parse };
    return this.service.fetchResults<Result>(statusUrl, { ...shared, ...polling });
  }
}

/**
 * The body of a failed call as one of the SDK's types. It gives nothing for an error that has no
 * response, or whose body lacks what the type requires.
 *
 * @example
 * ```ts
 * catch (error) {
 *   console.log(errorBody(error, Problem)?.detail);
 * }
 * ```
 */
export function errorBody<T>(
  error: unknown,
  type: FieldType<T> | (new (...args: never[]) => T),
): T | undefined {
  if (!(error instanceof ApiError)) return undefined;
  const read = isClass(type) ? field.dto(type as new () => T) : (type as FieldType<T>);
  const body = error.responseBody;
  let isOther = false;
  const result = field.lenient(read, ({ path }) => {
    isOther ||= path === 'error' || valueAt({ error: body }, path) === undefined;
  })(body, 'error');
  return isOther ? undefined : result;
}
