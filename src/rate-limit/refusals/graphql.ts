import { isRecord } from '../../support/values';
import { MAX_DURATION_MS, SECOND_MS } from '../headers/duration';

/** A GraphQL response that reports errors. */
export interface GraphQLFailure {
  errors: Record<string, unknown>[];
  data?: unknown;
  extensions?: unknown;
}

const RESPONSE_KEYS = ['errors', 'data', 'extensions'];

/** A resource that lists errors of its own, such as a failed job, has other keys beside them. */
export function isGraphQLFailure(body: unknown): body is GraphQLFailure {
  return (
    isRecord(body) &&
    Array.isArray(body.errors) &&
    body.errors.every(isRecord) &&
    Object.keys(body).every((key) => RESPONSE_KEYS.includes(key))
  );
}

/**
 * Whether any of the operation may have run. A repeat would then lose its data, or run a mutation
 * twice.
 */
export function mayHaveRun(
  { errors, data }: GraphQLFailure,
  isThrottled: (error: unknown) => boolean,
): boolean {
  // An error with a path arose while the operation ran.
  const fieldErrors = errors.filter(({ path }) => Array.isArray(path) && path.length > 0);
  if (!isRecord(data)) return (data ?? null) !== null || fieldErrors.length > 0;
  if (Object.values(data).some((value) => value !== null)) return true;
  if (fieldErrors.length === 0) return false;
  // Nothing ran only if each top-level field was itself turned away.
  const refused = new Set(fieldErrors.filter(isThrottled).map(({ path }) => String(path)));
  return Object.keys(data).some((field) => !refused.has(field));
}

/** The time until the bucket holds the query's cost: 0 if not told, and Infinity if it never will. */
export function costWaitMs({ extensions }: GraphQLFailure): number {
  const cost = isRecord(extensions) && extensions.cost;
  if (!isRecord(cost) || !isRecord(cost.throttleStatus)) return 0;
  const { maximumAvailable, currentlyAvailable, restoreRate } = cost.throttleStatus;
  const requested = toNumber(cost.requestedQueryCost);
  if (requested > toNumber(maximumAvailable)) return Infinity;
  const ms = ((requested - toNumber(currentlyAvailable)) * SECOND_MS) / toNumber(restoreRate);
  return ms > 0 && ms <= MAX_DURATION_MS ? Math.ceil(ms) : 0;
}

const toNumber = (value: unknown): number => (typeof value === 'number' ? value : NaN);

const GRAPHQL_PATH = /^[^?#]*\/(?:graphql|gql)\b/i;
const DOCUMENT = /^\s*(?:[{#]|(?:query|mutation|fragment)\b)/;
const DOCUMENT_IN_JSON = /"query"\s*:\s*"(?:\s|\\[nrt])*(?:[{#]|(?:query|mutation|fragment)\b)/;
const MAX_SEARCHED_LENGTH = 4096;

/** Whether a request is a GraphQL one, by its URL or by its body, as an object or as JSON text. */
export function looksLikeGraphQL(url: string, body?: unknown): boolean {
  if (GRAPHQL_PATH.test(url)) return true;
  if (typeof body === 'string') return DOCUMENT_IN_JSON.test(body.slice(0, MAX_SEARCHED_LENGTH));
  const query = (body as { query?: unknown } | null | undefined)?.query;
  return typeof query === 'string' && DOCUMENT.test(query);
}
