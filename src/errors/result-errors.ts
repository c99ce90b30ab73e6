import { ApiError, type ApiErrorInit } from './api-errors';
import { defineErrorKind } from './kinds';
import { bareResponse, type HttpResponse } from '../response/response';
import { andMore } from '../support/values';
import { orDefaults, SdkError, type SdkErrorInit } from './sdk-error';

/** One thing wrong with a response's body. */
export interface ResponseIssue {
  /** Where it is, such as `data.items.0.id`. Empty for the body as a whole. */
  path: string;
  /** What is wrong there. */
  message: string;
}

/** The server reported success, but its body is unreadable, too large or of the wrong shape. */
export class InvalidResponseError extends SdkError {
  static {
    defineErrorKind(this, 'InvalidResponseError');
  }

  /** The fields that have the wrong shape. */
  readonly issues: readonly ResponseIssue[];
  /** The path of the first issue. */
  readonly field: string | undefined;
  /** From a list's `toArray`: the items that came before the fault. Logs leave them out. */
  declare readonly partialItems?: readonly unknown[];

  constructor(
    message: string,
    init: SdkErrorInit & { issues?: readonly ResponseIssue[] | undefined } = {},
  ) {
    super(message, orDefaults(init, { code: 'INVALID_RESPONSE' }));
    this.issues = init.issues ?? [];
    this.field = this.issues[0]?.path;
  }
}

/** A job was still running at the time limit. Resume it with `statusUrl`. */
export class JobTimeoutError extends SdkError {
  static {
    defineErrorKind(this, 'JobTimeoutError');
  }

  /** Pass it to `fetchResults` to carry on with the job. */
  declare statusUrl: string;

  constructor(message: string, init: SdkErrorInit & { statusUrl: string }) {
    super(message, orDefaults(init, { code: 'JOB_TIMEOUT', status: 408, retryable: true }));
  }
}

/** One entry of a GraphQL response's `errors`. */
export interface GraphQLErrorDetail {
  /** What went wrong. */
  message: string;
  /** The field that failed. */
  path?: (string | number)[];
  /** Where in the document it failed. */
  locations?: { line: number; column: number }[];
  /** What the server adds, often a `code`. */
  extensions?: Record<string, unknown>;
}

// The compiler is not told of this parent. It would refuse a program that reads `graphqlErrors`
// once it has ruled out an `ApiError`, as one written for 0.1.0 may.
/** A GraphQL response held `errors`. It is an {@link ApiError} too. */
export class GraphQLRequestError<Data = unknown> extends (ApiError as typeof SdkError) {
  static {
    defineErrorKind(this, 'GraphQLRequestError');
  }

  /** The status, headers and parsed body. */
  declare readonly response: HttpResponse;
  /** The parsed body. */
  declare readonly responseBody: unknown;
  /** The response's `errors`. */
  readonly graphqlErrors: readonly GraphQLErrorDetail[];
  /** The part of the result that the server could resolve. */
  readonly partialData: Data | undefined;

  constructor(errors: readonly GraphQLErrorDetail[], partialData?: Data, init: SdkErrorInit = {}) {
    const fields: ApiErrorInit = {
      response: bareResponse(init.status ?? 0, { data: partialData, errors }),
      ...orDefaults(init, { code: 'GRAPHQL_ERROR' }),
    };
    super(`${errors[0]?.message ?? 'The GraphQL request failed'}${andMore(errors)}`, fields);
    this.graphqlErrors = errors;
    this.partialData = partialData;
  }

  /** @deprecated Use `partialData`. */
  get data(): Data | undefined {
    return this.partialData;
  }
}
