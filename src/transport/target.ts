import type { AxiosRequestTransformer } from 'axios';
import { flattenQuery } from '../http/query';
import { holdsSecret } from '../http/redact';
import type { QueryInput, QueryParams } from '../http/types';
import { paramsIn, withoutParams, withQuery } from '../http/url';
import { filterFields } from '../support/values';
import type { Hop } from './redirects';

/** All that another origin may see. A list of what to keep cannot miss a credential. */
const PUBLIC_HEADERS = /^(accept(-\w+)?|content-(type|length)|range|user-agent)$/i;

/** What only a trusted origin may be sent. */
export interface Credentials {
  /** The query parameters that hold a credential. */
  credentialQuery: QueryParams;
  /** The keys and tokens, which no URL on another origin may hold. */
  secrets: readonly string[];
}

/** Where a hop goes, in axios's terms. */
export interface HopTarget {
  url: string;
  params: QueryParams | undefined;
  /** These run after interceptors and the instance's defaults have added their part. */
  transformRequest: AxiosRequestTransformer[];
}

/** `ids`, `ids[]` and `ids[0]` are one parameter. */
const withoutIndex = (name: string): string => name.replace(/\[\d*\]$/, '');

function keepOnlyPublic(params: QueryParams | undefined): AxiosRequestTransformer {
  return function strip(data: unknown, headers) {
    for (const name of Object.keys(headers)) if (!PUBLIC_HEADERS.test(name)) headers.delete(name);
    Object.assign(this, { params, auth: undefined });
    return data;
  };
}

/** A link or a redirect often echoes `axios.params`, which axios would then add a second time. */
function skipEchoedParams(url: string, own: QueryParams = {}): AxiosRequestTransformer {
  return function skip(data: unknown) {
    if (!this.params) return data;
    const inUrl = new Set(Array.from(paramsIn(url).keys(), withoutIndex));
    this.params = filterFields(
      flattenQuery(this.params as QueryInput),
      (name) => Object.hasOwn(own, name) || !inUrl.has(withoutIndex(name)),
    );
    return data;
  };
}

/** A link or a redirect may echo the key in its query. It is sent once, or not at all. */
export function targetOf(
  hop: Hop,
  { credentialQuery, secrets }: Credentials,
  trusted: boolean,
): HopTarget {
  const isCredential = (name: string): boolean => Object.hasOwn(credentialQuery, name);
  const bare = withoutParams(hop.url, (name, value) =>
    trusted
      ? isCredential(name)
      : Object.values(credentialQuery).flat().includes(value) || holdsSecret(value, secrets),
  );
  const query = filterFields(hop.query, (name) => trusted || !isCredential(name));
  const names = Object.keys(query);
  // axios drops these names from `params`, so a query that has one goes in the URL.
  const isInUrl = names.some((name) => /^(__proto__|constructor|prototype)$/.test(name));
  const url = isInUrl ? withQuery(bare, query) : bare;
  const params = names.length > 0 && !isInUrl ? query : undefined;
  if (!trusted) return { url, params, transformRequest: [keepOnlyPublic(params)] };
  return {
    url,
    params,
    transformRequest: url.includes('?') ? [skipEchoedParams(url, params)] : [],
  };
}
