import { ConfigurationError, SdkError } from '../errors';
import * as is from '../checks/checks';
import { isRecord, type MaybePromise } from '../support/values';
import type { ResourceClient, ResourceDialect, ResourceRequest } from './dialect';
import { toCallOptions, type FetchOptions } from './fetch-options';
import type { OutputParser } from './output';
import type { Failure, Result } from './result';

const checkClient = is.rule(
  'an instance of a service that has a dialect',
  (client) => isRecord(client) && 'requestWithResponse' in client && isRecord(client.dialect),
);

/** One resource on one service: the only place where resources send a request. */
export class Endpoint {
  readonly resource: string;
  readonly dialect: ResourceDialect;
  readonly #client: ResourceClient;

  constructor(resource: string, client: ResourceClient) {
    is.text(resource, 'resource');
    checkClient(client, 'client');
    this.resource = resource;
    this.dialect = client.dialect;
    this.#client = client;
  }

  /** Sends a request, and gives what `read` makes of the body or else the failure. */
  async send<T extends object>(
    { path, method = 'GET', query, body }: ResourceRequest,
    read: (body: unknown) => MaybePromise<T>,
    options: FetchOptions = {},
  ): Promise<({ success: true } & T) | Failure> {
    // As the call's schema, `read` fails inside the call, where errors are counted and redacted.
    const validate = async (data: unknown): Promise<{ value: T }> => ({ value: await read(data) });
    const schema = { '~standard': { validate } };
    const call = toCallOptions(options);
    const params = isRecord(call.query) ? ({ ...query, ...call.query } as typeof query) : query;
    const request = { ...call, method, query: params, body, schema };
    try {
      const { data } = await this.#client.requestWithResponse<T>(path, request);
      return { success: true, ...data };
    } catch (error) {
      // A mistake in the program and the caller's own abort are not outcomes of the call.
      const isCallers = error instanceof ConfigurationError || error === options.signal?.reason;
      if (isCallers || !(error instanceof SdkError)) throw error;
      return this.#toFailure(error);
    }
  }

  /** Sends a request that is answered with one record. */
  sendForRecord<Item>(
    request: ResourceRequest,
    parser: OutputParser,
    options: FetchOptions | undefined,
  ): Promise<Result<Item>> {
    const read = async (body: unknown): Promise<{ data: Item }> => ({
      data: await parser.one<Item>(this.dialect.recordIn(body, this.resource)),
    });
    return this.send(request, read, options);
  }

  #toFailure(error: SdkError): Failure {
    const listed = this.dialect.errorsIn?.(error) ?? [];
    const { message, name: type, code } = error;
    return {
      success: false,
      errors: listed.length > 0 ? listed : [{ message, type, code }],
      status: error.status,
      error,
    };
  }
}
