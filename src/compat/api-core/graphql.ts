import * as is from '../../checks/checks';
import { toGraphQLRequest, type GraphQLInput, type GraphQLOptions } from '../../graphql/request';
import type { ApiResponse, CallOptions, Requester } from '../../http/request';
import type { HeaderInput } from '../../http/types';
import { isRecord } from '../../support/values';
import { mergeHeaders } from './helpers';

/** An operation's `data`, with the response that it came from. */
export interface GraphQLApiResponse<Data = unknown> extends ApiResponse<Data> {
  /** The response's `extensions`, such as the query's cost. */
  extensions: Record<string, unknown> | undefined;
}

/** Runs a GraphQL operation, and gives its `data` with the response. */
export async function graphqlWithResponse<Data = unknown, Variables = Record<string, unknown>>(
  client: Requester,
  path: string,
  options: GraphQLInput<Data, Variables>,
): Promise<GraphQLApiResponse<Data>> {
  const result = await client.requestWithResponse(path, toGraphQLRequest(options));
  const body = result.response.data;
  const extensions = isRecord(body) && isRecord(body.extensions) ? body.extensions : undefined;
  return { ...result, extensions };
}

/** Options of {@link createGraphQLRequester}. */
export interface GraphQLRequesterOptions {
  /** Where operations are posted. Default: the base URL itself. */
  path?: string | undefined;
  /** Changes each document before it is sent. */
  transformDocument?: ((document: string) => string) | undefined;
}

/** One operation, as generated SDKs describe it. */
export interface GraphQLRequesterRequest<Variables = object> extends CallOptions {
  /** The document, as text or as an object that holds its text. */
  document: string | object;
  /** Its variables. */
  variables?: Variables | undefined;
  /** Laid over `headers`. */
  requestHeaders?: HeaderInput | undefined;
  /** Which of the document's operations to run. */
  operationName?: string | undefined;
}

/** The client that generated GraphQL SDKs expect. */
export interface GraphQLRequester {
  /** Runs an operation and gives its `data`. */
  request<Data = unknown, Variables = object>(
    request: GraphQLRequesterRequest<Variables>,
  ): Promise<Data>;
}

/** Code generators give a `String` object, or a syntax tree that remembers its source. */
function textOf(document: unknown): string {
  const tree = document as { loc?: { source?: { body?: unknown } } } | undefined;
  const text =
    document instanceof String ? String(document) : (tree?.loc?.source?.body ?? document);
  is.text(text, 'document');
  return text as string;
}

/** Presents a service as the client that generated GraphQL SDKs expect. */
export function createGraphQLRequester(
  client: {
    graphql<Data, Variables>(path: string, options: GraphQLOptions<Data, Variables>): Promise<Data>;
  },
  options: GraphQLRequesterOptions = {},
): GraphQLRequester {
  is.withMethods('graphql')(client, 'client');
  is.shape<GraphQLRequesterOptions>({ path: is.or(is.text, ''), transformDocument: is.callable })(
    options,
    'createGraphQLRequester',
  );
  const { path = '', transformDocument = (text) => text } = options;
  return {
    async request({ document, requestHeaders, ...rest }) {
      const headers =
        rest.headers && requestHeaders
          ? mergeHeaders(rest.headers, requestHeaders)
          : (requestHeaders ?? rest.headers);
      return client.graphql(path, { ...rest, headers, query: transformDocument(textOf(document)) });
    },
  };
}
