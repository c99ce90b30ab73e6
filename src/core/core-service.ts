import type { AxiosResponse } from 'axios';
import type { SdkError } from '../errors';
import { toGraphQLRequest, type GraphQLInput, type GraphQLOptions } from '../graphql/request';
import type { JobOutcome, RunJobsOptions, SubmitJob } from '../jobs/batch';
import type { Job } from '../jobs/job';
import type { FetchResultsOptions, JobResultOptions } from '../jobs/options';
import type { JobProtocol } from '../jobs/protocol';
import { paginate, type PaginateOptions } from '../pagination/paginate';
import type { PagedList } from '../pagination/paginator';
import { defaultErrorFor } from '../rate-limit/refusals';
import type { ApiKey } from '../auth/credential';
import type { HttpMethod, QueryInput } from '../http/types';
import type { HttpResponse } from '../response/response';
import type { ApiResponse, OwnRequestInput, RequestInput } from '../http/request';
import { extended } from '../support/values';
import { attachFile, toAxiosResponse, toRequest, withBody } from './make-request';
import type { VendorOptions } from './defaults';
import type { OwnServiceOptions, ServiceOptions } from './options';
import { pollJob } from '../jobs/poll-job';
import { runJobs } from '../jobs/run-jobs';
import { startJob, type JobSubmission } from '../jobs/start-job';
import { Runtime } from './runtime';
import { ServiceControls } from './service-controls';
import type { FileInput } from '../transport/form-data';
import type { AsksForItems, ItemStream } from '../items/types';

/**
 * The base class of an API's SDK. A subclass adds resource methods, and inherits pacing, retries,
 * job polling and typed errors.
 *
 * @example
 * ```ts
 * class Translator extends CoreService {
 *   constructor(apiKey: string) {
 *     super({ apiKey, baseUrl: 'https://api.example.com/v1' });
 *   }
 *   async translate(content: string): Promise<Job> {
 *     const request = { method: 'POST', body: { content } } as const;
 *     const response = await this.requestWithResponse('/translate', request);
 *     return this.fetchResults(this.parseStatusUrl(response));
 *   }
 * }
 * ```
 */
export abstract class CoreService extends ServiceControls {
  readonly #runtime: Runtime;

  /**
   * @param options - `baseUrl` may come from the environment, but must be set.
   * @throws `ConfigurationError` that names the option at fault.
   */
  constructor(options: Omit<ServiceOptions, 'baseUrl'> & { baseUrl: string | undefined });
  /** Takes options whose type is an SDK's own. */
  constructor(options: OwnServiceOptions);
  /** The short form, in which the key is required. */
  constructor(apiKey: ApiKey | undefined, baseUrl: string, userAgent?: string);
  constructor(first: VendorOptions | ApiKey | undefined, baseUrl = '', userAgent?: string) {
    const options =
      first && typeof first === 'object'
        ? first
        : { apiKey: first, baseUrl, userAgent, auth: { required: true } };
    const runtime = new Runtime(options as ServiceOptions, {
      client: () => this,
      errorFor: (response) => this.errorFor(response),
      mapError: (error) => this.mapError(error),
    });
    super(runtime);
    this.#runtime = runtime;
  }

  // The overloads of a method share one list of type parameters. If they did not, a function that
  // a program puts in its place would get no types for its parameters.

  /** Opens a stream of events or lines. */
  request<Options = unknown>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a request and gives its result. */
  request<T = unknown>(path: string, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  request<T = unknown>(path: string, options?: RequestInput<T>): Promise<T>;
  async request<T = unknown>(path: string, options: RequestInput<T> = {}): Promise<T> {
    const [{ data }] = await this.#runtime.pipeline.run(path, options);
    return data;
  }

  /** Opens a stream of events or lines, and gives it with the response. */
  requestWithResponse<Options = unknown>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ApiResponse<ItemStream<Options>>>;
  /** Sends a request, and gives its result with the response. */
  requestWithResponse<T = unknown>(
    path: string,
    options?: OwnRequestInput<T>,
  ): Promise<ApiResponse<T>>;
  /** The same, with the newer names as we type them. */
  requestWithResponse<T = unknown>(
    path: string,
    options?: RequestInput<T>,
  ): Promise<ApiResponse<T>>;
  async requestWithResponse<T = unknown>(
    path: string,
    options: RequestInput<T> = {},
  ): Promise<ApiResponse<T>> {
    const [result, secrets] = await this.#runtime.pipeline.run(path, options);
    return { ...result, request: secrets.mask(result.request) };
  }

  /** Opens a stream of events or lines with a GET. */
  get<Options = unknown>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a GET. */
  get<T = unknown>(path: string, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  get<T = unknown>(path: string, options?: RequestInput<T>): Promise<T>;
  get<T = unknown>(path: string, options?: RequestInput<T>): Promise<T> {
    return this.request(path, extended(options, { method: 'GET' }));
  }

  /** Opens a stream of events or lines with a POST. */
  post<Options = unknown>(
    path: string,
    body: unknown,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a POST. */
  post<T = unknown>(path: string, body?: unknown, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  post<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T>;
  post<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T> {
    return this.request(path, withBody('POST', body, options));
  }

  /** Opens a stream of events or lines with a PUT. */
  put<Options = unknown>(
    path: string,
    body: unknown,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a PUT. */
  put<T = unknown>(path: string, body?: unknown, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  put<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T>;
  put<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T> {
    return this.request(path, withBody('PUT', body, options));
  }

  /** Opens a stream of events or lines with a PATCH. */
  patch<Options = unknown>(
    path: string,
    body: unknown,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a PATCH. */
  patch<T = unknown>(path: string, body?: unknown, options?: OwnRequestInput<T>): Promise<T>;
  /** The same, with the newer names as we type them. */
  patch<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T>;
  patch<T = unknown>(path: string, body?: unknown, options?: RequestInput<T>): Promise<T> {
    return this.request(path, withBody('PATCH', body, options));
  }

  /** Sends a DELETE. */
  delete<T = unknown>(path: string, options?: RequestInput<T>): Promise<T> {
    return this.request(path, extended(options, { method: 'DELETE' }));
  }

  /** Sends a HEAD. */
  head<T = unknown>(path: string, options?: RequestInput<T>): Promise<T> {
    return this.request(path, extended(options, { method: 'HEAD' }));
  }

  /** Sends an OPTIONS. */
  options<T = unknown>(path: string, options?: RequestInput<T>): Promise<T> {
    return this.request(path, extended(options, { method: 'OPTIONS' }));
  }

  /** Runs a GraphQL operation and gives its `data`. A query is retried, a mutation is not. */
  graphql<Data = unknown, Variables = object>(
    path: string,
    options: GraphQLInput<Data, Variables>,
  ): Promise<Data>;
  /** The same, with options of the usual type. */
  graphql<Data = unknown, Variables = object>(
    path: string,
    options: GraphQLOptions<Data, Variables>,
  ): Promise<Data>;
  async graphql<Data, Variables>(
    path: string,
    options: GraphQLInput<Data, Variables>,
  ): Promise<Data> {
    return this.request(path, toGraphQLRequest(options, this.#runtime.settings.logger));
  }

  /**
   * A list that loads its pages as they are read.
   *
   * @param path - If building it may throw, pass a function: the error then comes with the first page.
   */
  paginate<Item = unknown, Overridden extends never = never>(
    path: string | (() => string),
    options: PaginateOptions<Item, QueryInput>,
  ): PagedList<Item> | Overridden;
  /** The same, for a plain path. `Overridden` is never given: it lets an override return a `Paginator`. */
  paginate<Item = unknown, Overridden extends never = never>(
    path: string,
    options: PaginateOptions<Item, QueryInput>,
  ): PagedList<Item> | Overridden;
  paginate<Item>(
    path: string | (() => string),
    options: PaginateOptions<Item, QueryInput>,
  ): PagedList<Item> {
    return paginate(this, path, options, this.#runtime.settings);
  }

  /**
   * Sends a request and gives the response in axios's shape, as SharpAPI's core does. In new code,
   * use `get`, `post` and the like, or `requestWithResponse`.
   *
   * @param data - The query of a GET or HEAD, and otherwise the body.
   * @param file - Makes the body multipart, with this as the part named `file`.
   */
  async makeRequest<T = unknown>(
    method: HttpMethod | Lowercase<HttpMethod>,
    path: string,
    data?: unknown,
    file?: FileInput | null,
    options?: RequestInput<T>,
  ): Promise<AxiosResponse<T, unknown>> {
    const request = toRequest(method, data, options);
    if (file !== undefined && file !== null) await attachFile(request, data, file);
    return toAxiosResponse(await this.requestWithResponse(path, request));
  }

  /** @deprecated Use `get`, or `makeRequest('GET', …)` for a response in axios's shape. */
  makeGetRequest<T = unknown>(
    path: string,
    query?: QueryInput,
    options?: RequestInput<T>,
  ): Promise<AxiosResponse<T, unknown>> {
    return this.makeRequest('GET', path, query, null, options);
  }

  /** Finds the URL to poll in the response that started a job. */
  parseStatusUrl(response: JobSubmission, protocol?: JobProtocol): string {
    return startJob(this.#runtime, response, protocol);
  }

  /**
   * Polls a job until it has succeeded or failed. A failed job is returned, not thrown.
   *
   * @throws `JobTimeoutError` at the time limit, or `RateLimitError` if rate limiting
   * used up the time. Every error of ours carries `statusUrl` to resume from.
   */
  fetchResults<Result = unknown>(
    statusUrl: string,
    options: (FetchResultsOptions<QueryInput> & JobResultOptions<Result>) | undefined,
  ): Promise<Job<Result>>;
  /** Without `parse` or `schema`, the result is as the server gave it. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- as the overload above has it
  fetchResults<_Result = unknown>(statusUrl: string, options?: FetchResultsOptions): Promise<Job>;
  fetchResults(statusUrl: string, options: FetchResultsOptions<QueryInput> = {}): Promise<Job> {
    return pollJob(this.#runtime, statusUrl, options);
  }

  /** Submits a job for each input and yields each outcome as it comes. One failure ends no other. */
  runJobs<Input, Result = unknown>(
    inputs: Iterable<Input> | AsyncIterable<Input>,
    submit: SubmitJob<Input>,
    options: (RunJobsOptions<Input, QueryInput> & JobResultOptions<Result>) | undefined,
  ): AsyncGenerator<JobOutcome<Input, Job<Result>>, void, undefined>;
  /** Without `parse` or `schema`, each result is as the server gave it. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- as the overload above has it
  runJobs<Input, _Result = unknown>(
    inputs: Iterable<Input> | AsyncIterable<Input>,
    submit: SubmitJob<Input>,
    options?: RunJobsOptions<Input>,
  ): AsyncGenerator<JobOutcome<Input>, void, undefined>;
  runJobs<Input>(
    inputs: Iterable<Input> | AsyncIterable<Input>,
    submit: SubmitJob<Input>,
    options: RunJobsOptions<Input, QueryInput> = {},
  ): AsyncGenerator<JobOutcome<Input>, void, undefined> {
    const fetchResults = (url: string, each: FetchResultsOptions<QueryInput>): Promise<Job> =>
      this.fetchResults(url, each);
    return runJobs(this.#runtime, inputs, submit, fetchResults, options);
  }

  /**
   * Decides whether a response is a failure, and which. It runs for every response. Return a
   * `RateLimitError` to have any status paced and retried, or a `QuotaExceededError` to make a
   * 429 final. The default knows the common forms of both.
   */
  protected errorFor(response: HttpResponse): SdkError | undefined {
    return defaultErrorFor(response);
  }

  /** Has the last word on the error that a call ends with, whether or not a response came. */
  protected mapError(error: SdkError): SdkError {
    return error;
  }
}
