import { GraphQLRequestError, type GraphQLErrorDetail } from '../errors';
import * as is from '../checks/checks';
import { warnOfSlips } from '../checks/unknown-options';
import { Fields, type FieldType } from '../dto/fields';
import * as field from '../dto/fields';
import type { CallOptions, RequestOptions } from '../http/request';
import type { StandardSchema } from '../dto/standard-schema';
import type { Logger } from '../support/logger';
import { extended, isRecord } from '../support/values';
import { isQuery } from './document';

/** Options of `graphql`. */
export interface GraphQLOptions<
  Data = unknown,
  Variables = Record<string, unknown>,
> extends CallOptions {
  /** The document. */
  query: string;
  /** Its variables. */
  variables?: Variables | undefined;
  /** Which of the document's operations to run. */
  operationName?: string | undefined;
  /** Validates `data` and types the result. */
  schema?: StandardSchema<Data> | undefined;
}

/** What `graphql` accepts: {@link GraphQLOptions}, also with `CallOptions` spread over them. */
export interface GraphQLInput<Data = unknown, Variables = object> extends Omit<
  GraphQLOptions<Data, Variables>,
  'query'
> {
  /** The document, as text. `{ query, ...options }` gives it this wider type. */
  query: NonNullable<CallOptions['query']>;
}

/** Only finds misspellings. The rest of the options are checked by the call. */
const checkNames = is.shape(
  {
    variables: is.checkedElsewhere,
    operationName: is.checkedElsewhere,
    schema: is.checkedElsewhere,
  },
  { open: true },
);

const errorDetail: FieldType<GraphQLErrorDetail> = (value, path) =>
  isRecord(value)
    ? { ...value, message: typeof value.message === 'string' ? value.message : 'GraphQL error' }
    : { message: field.string(value, path) };

function readData(value: unknown, path: string): unknown {
  const body = new Fields(value, path);
  const errors = body.optional('errors', field.list(errorDetail)) ?? [];
  if (errors.length > 0) throw new GraphQLRequestError(errors, body.raw.data ?? undefined);
  return body.get('data', field.record);
}

export function toGraphQLRequest<Data, Variables>(
  options: GraphQLInput<Data, Variables>,
  logger: Logger = console,
): RequestOptions<Data> {
  checkNames(options, '', warnOfSlips(logger, 'graphql'));
  const { query, variables, operationName, ...rest } = options;
  is.text(query, 'query');
  const reads = isQuery(query as string, operationName);
  return extended(rest, {
    method: 'POST',
    body: { query, variables, operationName },
    idempotent: reads || undefined,
    onlyReads: reads,
    cache: reads ? rest.cache : false,
    parse: readData as FieldType<Data>,
  });
}
