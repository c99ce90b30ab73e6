/** The HTTP methods that a service can send. */
export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS';

/** Headers as a record, a list of pairs or a `Headers`. A nullish value removes a default. */
export type HeaderInput =
  | Readonly<Record<string, string | number | boolean | null | undefined>>
  | Iterable<readonly [string, string]>;

/** One value of a query parameter. Nullish values are skipped and dates are sent as ISO 8601. */
export type QueryValue = string | number | bigint | boolean | Date | null | undefined;

/** A flat query. An array repeats its parameter, `?id=1&id=2`, unless `arrayFormat` is set. */
export type QueryParams = Readonly<Record<string, QueryValue | readonly QueryValue[]>>;

/**
 * A query as a caller may give it: any object but a collection, so an interface can type it. Nested
 * objects are sent with brackets: `?filter[state]=open`.
 */
export type QueryInput =
  Readonly<Record<string, unknown>> | (object & { readonly [Symbol.iterator]?: never });

/**
 * How a query or a form spells `{ id: [1, 2] }`: `repeat` is `id=1&id=2`, `brackets` is
 * `id[]=1&id[]=2`, `indices` is `id[0]=1&id[1]=2` and `comma` is `id=1,2`.
 */
export type ArrayFormat = 'repeat' | 'brackets' | 'indices' | 'comma';
