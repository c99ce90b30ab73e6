import { JSON_TYPE } from '../../http/headers';

/** The statuses of a failure that `readRefusal` can find to be a refusal. */
export const REFUSAL_STATUSES: readonly number[] = [400, 403, 413, 418, 420, 429];

/** Whether the body is worth reading for `readRefusal`. If not, the response is no refusal. */
export function mayBeRefusal(
  status: number,
  headers: Readonly<Record<string, string>>,
  isGraphQL: boolean,
): boolean {
  if (status !== 200) return REFUSAL_STATUSES.includes(status);
  // A subscription or a deferred result is a stream, which may never end.
  return isGraphQL && JSON_TYPE.test(headers['content-type'] ?? '/json');
}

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
