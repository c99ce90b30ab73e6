import { LRUCache } from 'lru-cache';
import type { Route } from '../options';

const MAX_ROUTES = 2000;

/** A number, a UUID or a long token with a digit in it. `v2` and `oauth2` are not ids. */
const ID_SEGMENT = /\/(?:\d+|(?=[^/]*\d)[^/]{8,})(?=\/|$)/g;

/** Routes that the server put in one bucket. Once two agree, their siblings are taken to. */
interface Family {
  bucket: string | undefined;
  routes: number;
}

function familyOf({ method, path }: Route): string {
  const segments = path.split('/');
  return `${method} ${segments.length} ${segments.length > 2 ? segments[1] : ''}`;
}

/** Which of its own buckets the server charges for which route, learned from its headers. */
export class RouteMap {
  // Sized by count without `max`, which would reserve all the room in every service.
  readonly #buckets = new LRUCache<string, string>({
    maxSize: MAX_ROUTES,
    sizeCalculation: () => 1,
  });
  readonly #families = new LRUCache<string, Family>({
    maxSize: MAX_ROUTES,
    sizeCalculation: () => 1,
  });

  bucketOf(route: Route): string | undefined {
    if (this.#buckets.size === 0) return undefined;
    const exact = `${route.method} ${route.path}`;
    const known = this.#buckets.get(exact) ?? this.#buckets.get(exact.replace(ID_SEGMENT, '/:id'));
    if (known !== undefined) return known;
    const family = this.#families.get(familyOf(route));
    return family && family.routes > 1 ? family.bucket : undefined;
  }

  learn(route: Route, bucket: string): void {
    const exact = `${route.method} ${route.path}`;
    const pattern = exact.replace(ID_SEGMENT, '/:id');
    const known = this.#buckets.get(pattern);
    // Some servers keep a bucket for each id; the exact route then overrides the pattern.
    if (known !== undefined) {
      if (known !== bucket || this.#buckets.has(exact)) this.#buckets.set(exact, bucket);
      return;
    }
    this.#buckets.set(pattern, bucket);
    const key = familyOf(route);
    const family = this.#families.get(key) ?? { bucket, routes: 0 };
    family.routes++;
    if (family.bucket !== bucket) family.bucket = undefined;
    this.#families.set(key, family);
  }
}
