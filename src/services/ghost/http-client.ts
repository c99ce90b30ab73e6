import { check, type ApiKey, type FetchLike } from 'paceline';
import { checkKey, GhostService, type GhostEndpoint, type GhostOptions } from './ghost-service';

/** The options of {@link HTTPClient}. */
export interface HTTPClientOptions extends Omit<GhostOptions, 'baseUrl' | 'apiKey'> {
  /** The site, such as `https://blog.example.com`. */
  url: string;
  /** The integration's key for `endpoint`. */
  key: ApiKey | undefined;
  /** Which API. */
  endpoint: GhostEndpoint;
}

/** Looked up for each request, as frameworks replace it after their modules have loaded. */
const globalFetch: FetchLike = (input, init) => fetch(input, init);

/**
 * A Ghost service with no resources of its own, for an `APIComposer` with your schemas. Unless it is
 * given `axios` settings, it sends with the global `fetch`.
 *
 * @example
 * ```ts
 * const client = new HTTPClient({ url, key, version: 'v6.0', endpoint: 'content' });
 * const posts = new APIComposer('posts', { schema: z.object({ title: z.string() }) }, client);
 * ```
 */
export class HTTPClient extends GhostService {
  constructor(options: HTTPClientOptions) {
    check.object(options, 'options');
    const { url, key, endpoint, ...rest } = options;
    // Checked here first, so that an error names the option as it was given.
    check.httpUrl(url, 'url');
    checkKey(endpoint, key, 'key');
    const fetch = rest.fetch ?? (rest.axios ? undefined : globalFetch);
    super(endpoint, { ...rest, baseUrl: url, apiKey: key, fetch });
  }
}
