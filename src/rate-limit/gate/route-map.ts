import { BoundedMap } from '../../support/bounded-map';
import { shortHash } from '../../support/hash';
import type { Route } from '../options';
import { routePattern } from '../route-pattern';

export const MAX_ROUTES = 2000;

/** A route's names from the narrowest to the widest, hashed so that saved state holds no path. */
export class RouteKeys {
  readonly #route: Route;
  #pattern: string | undefined;
  #family: string | undefined;

  constructor(route: Route) {
    this.#route = route;
  }

  get method(): Route['method'] {
    return this.#route.method;
  }

  get path(): string {
    return this.#route.path;
  }

  get exact(): string {
    return shortHash(`${this.#route.method} ${this.#route.path}`);
  }

  get pattern(): string {
    return (this.#pattern ??= shortHash(`${this.#route.method} ${routePattern(this.#route.path)}`));
  }

  /** Routes of one depth under one first segment, which may differ only by a name. */
  get family(): string {
    if (this.#family !== undefined) return this.#family;
    const segments = this.#route.path.split('/');
    const parent = segments.length > 2 ? segments[1] : '';
    return (this.#family = `${this.#route.method} ${segments.length} ${parent}`);
  }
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

  set(keys: RouteKeys, value: string): void {
    const isNew = !this.routes.has(keys.pattern);
    this.routes.set(keys.pattern, value);
    if (!isNew) return;
    const family = this.#families.get(keys.family) ?? { value, routes: 0 };
    family.routes++;
    if (family.value !== value) family.value = undefined;
    this.#families.set(keys.family, family);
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
