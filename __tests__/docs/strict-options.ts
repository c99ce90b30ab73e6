// What must compile under `exactOptionalPropertyTypes`. compile-blocks.ts checks it, and nothing runs it.
import { CoreService, createClient, withDefaults } from 'paceline';
import type * as core from 'paceline';
import type * as cryptohopper from 'paceline/cryptohopper';
import type * as driftstack from 'paceline/driftstack';
import type * as fetching from 'paceline/fetch';
import type * as file from 'paceline/file';
import type * as forgecroft from 'paceline/forgecroft';
import type * as ghost from 'paceline/ghost';
import type * as otel from 'paceline/otel';
import type * as redis from 'paceline/redis';
import type * as resources from 'paceline/resources';
import type * as sharpapi from 'paceline/sharpapi';
import { startTestApi } from 'paceline/testing';
import type * as testing from 'paceline/testing';
import type * as ucubix from 'paceline/ucubix';
import type * as undici from 'paceline/undici';

/** The names of the optional fields that refuse `undefined`. */
type Refusing<T> = {
  [Name in keyof T]-?: object extends Pick<T, Name>
    ? Record<Name, undefined> extends Pick<T, Name>
      ? never
      : Name
    : never;
}[keyof T];
type RefusingIn<Types extends unknown[]> = {
  [Index in keyof Types]: Refusing<NonNullable<Types[Index]>>;
}[number];
declare function expectNone<Names extends never>(): Names;

// @ts-expect-error The check can fail.
expectNone<RefusingIn<[{ name?: string }]>>();
expectNone<
  RefusingIn<
    [
      core.ServiceOptions,
      core.VendorOptions,
      core.CredentialOptions,
      core.AxiosOptions,
      core.JsonCodec,
      core.RateLimitOptions,
      core.WaitOptions,
      core.Usage,
      core.QuotaFigures,
      core.RetryOptions,
      core.RequestOptions,
      core.RequestInput,
      core.GraphQLOptions<unknown, unknown>,
      core.PaginateOptions<unknown>,
      core.RunJobsOptions<unknown>,
      core.JobUpdate,
      core.PacingOptions,
      core.PluginSettings,
      core.CachePluginOptions,
      core.LoggerPluginOptions,
      core.RateLimitPluginOptions,
      core.SdkErrorInit,
      cryptohopper.CryptohopperOptions,
      driftstack.DriftstackOptions,
      driftstack.CreateSessionParams,
      Parameters<typeof fetching.createPacedFetch>[0],
      ConstructorParameters<typeof file.FileStore>[0],
      forgecroft.ForgecroftOptions,
      forgecroft.CreateApiKeyParams,
      ghost.GhostOptions,
      otel.OtelPluginOptions,
      ConstructorParameters<typeof redis.RedisStore>[0],
      resources.FetchOptions,
      resources.BrowseParams,
      resources.ResourceSchemas,
      sharpapi.JobDescriptionParameters,
      testing.TestApiOptions,
      testing.TestJobs,
      testing.VirtualTimeOptions,
      ucubix.ProductFilters,
      undici.UndiciAdapterOptions,
    ]
  >
>();

class Things extends CoreService {
  constructor(options: core.VendorOptions) {
    super(withDefaults({ baseUrl: 'https://api.example.com' }, options));
  }
  thing(signal?: AbortSignal) {
    return this.get('/thing', { signal });
  }
}

export async function fromTheEnvironment() {
  await using things = new Things({ apiKey: process.env.KEY, baseUrl: process.env.URL });
  await using client = createClient({ baseUrl: 'https://example.com', apiKey: process.env.KEY });
  const rows = await client.request('/export', { responseType: 'lines', query: { a: { b: 1 } } });
  for await (const row of rows) console.log(row, await things.thing());
}

export async function withOptionalValues(posts: ghost.GhostContentService['posts'], text?: string) {
  await using api = await startTestApi();
  const client = createClient({ baseUrl: api.url });
  interface Variables {
    id?: string | undefined;
  }
  const variables: Variables = { id: text };
  await client.graphql<{ a: number }>('/', { query: '{ a }', variables });
  return posts.browse({ filter: text, order: text });
}

// As programs were written before `undefined` was allowed.
export class Older extends CoreService {
  constructor(options: core.VendorOptions) {
    super({ baseUrl: 'https://api.example.com', ...options });
  }
  override request<T>(path: string, options?: core.RequestOptions<T>): Promise<T> {
    return super.request(path, options);
  }
  override fetchResults(url: string, options?: { signal?: AbortSignal }): Promise<core.Job> {
    return super.fetchResults(url, options);
  }
}
export const readsBack = (options: core.ServiceOptions): string => options.baseUrl;
export const handedOut = (request: core.RequestContext): { signal?: AbortSignal } => request;
