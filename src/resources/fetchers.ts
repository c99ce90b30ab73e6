import type { BrowseFetcher } from './browse-fetcher';
import type { ResourceDialect } from './dialect';
import type { ReadFetcher } from './read-fetcher';
import type { ResourceSchemas } from './schemas';

/** The fetchers that can select, by verb. */
export interface Fetchers<
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Picked extends string,
  Added extends string,
> {
  /** The fetcher of a list. */
  browse: BrowseFetcher<S, Dialect, Picked, Added>;
  /** The fetcher of one record. */
  read: ReadFetcher<S, Dialect, Picked, Added>;
}

/** The methods that {@link BrowseFetcher} and {@link ReadFetcher} share. */
export type SelectingFetcher<
  Verb extends 'browse' | 'read',
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Picked extends string,
  Added extends string,
> = Pick<Fetchers<S, Dialect, Picked, Added>[Verb], 'fields' | 'include' | 'formats'>;
