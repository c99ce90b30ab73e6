import { BoundedMap } from '../../support/bounded-map';
import { shortHash } from '../../support/hash';
import type { Route } from '../options';
import { routePattern } from '../../http/url';

export const MAX_ROUTES = 2000;
/** A family with more routes than an API would have in one place differs by a name or a slug. */
const MANY_SIBLINGS = 16;

/** A route's names from the narrowest to the widest, hashed so that saved state holds no path. */
export class RouteKeys {
  /** The model that the request names. APIs that serve several often count each apart. */
  readonly model: string;
  /** Tells the call's partition, and its own key, from others. */
  readonly partition: string;
  readonly #route: Route;
  #pattern: string | undefined;
  #family: string | undefined;

  constructor(route: Route, partition = '', model = '') {
    this.model = model;
    this.partition = partition;
    this.#route = route;
  }

  get method(): Route['method'] {
    return this.#route.method;
  }

  get path(): string {
    return this.#route.path;
  }

  get exact(): string {
    return this.#hash(this.path);
  }

  get pattern(): string {
    return (this.#pattern ??= this.#hash(routePattern(this.path)));
  }

  get inPartition(): string {
    return this.pattern + this.partition;
  }

  /** Routes of one depth under one first segment, which may differ only by a name. */
  get family(): string {
    if (this.#family !== undefined) return this.#family;
    const segments = this.#route.path.split('/');
    const parent = segments.length > 2 ? segments[1] : '';
    return (this.#family = shortHash(`${this.#route.method} ${segments.length} ${parent}`));
  }

  #hash(path: string): string {
    return shortHash(`${this.method} ${path}${this.model && ` ${this.model}`}`);
  }
}

/** Stands in for the policy of a route that is being tried apart. */
export function isUntried(policy: string | undefined): boolean {
  return policy?.[0] === '?';
}

/** Something that the server says of each route, such as the name of its bucket. */
export class RouteMap {
  readonly routes = new BoundedMap<string, string>(MAX_ROUTES);
  /** Once two routes of a family agree, their siblings are taken to. */
  readonly #families = new BoundedMap<string, { value?: string; routes: number }>(MAX_ROUTES);
  #hasExceptions = false;

  /** What the server said of this very route. */
  known(keys: RouteKeys): string | undefined {
    if (this.routes.size === 0) return undefined;
    return (
      (this.#hasExceptions ? this.routes.get(keys.exact) : undefined) ??
      this.routes.get(keys.pattern)
    );
  }

  likely(keys: RouteKeys): string | undefined {
    const known = this.known(keys);
    if (known !== undefined || this.routes.size === 0) return known;
    const family = this.#families.get(keys.family);
    return family && family.routes > 1 ? family.value : undefined;
  }

  /** Whether so many of a route's siblings agree that it is taken to be the same route. */
  isAgreed(keys: Pick<RouteKeys, 'family'>, siblings = MANY_SIBLINGS): boolean {
    const family = this.#families.get(keys.family);
    return family?.value !== undefined && family.routes >= siblings;
  }

  /** Gives false if the route needs no entry, as it only repeats what its family says. */
  set(keys: Pick<RouteKeys, 'pattern' | 'family'>, value: string): boolean {
    const known = this.routes.get(keys.pattern);
    const family = this.#families.get(keys.family) ?? { value, routes: 0 };
    const isName = this.isAgreed(keys);
    if (isName && family.value === value && known === undefined) return false;
    this.routes.set(keys.pattern, value);
    if ((known !== undefined && !isUntried(known)) || isName) return true;
    family.routes++;
    if (family.value !== value) family.value = undefined;
    this.#families.set(keys.family, family);
    return true;
  }

  /** Adds a saved route, which may be a pattern or an exception. Gives whether it was new. */
  restore(key: string, value: string): boolean {
    if (this.routes.has(key)) return false;
    this.#hasExceptions = true;
    this.routes.set(key, value);
    return true;
  }

  /** Sets the value for one path, apart from the others that differ from it by an id. */
  setException(keys: RouteKeys, value: string): void {
    this.#hasExceptions = true;
    this.routes.set(keys.exact, value);
  }
}
