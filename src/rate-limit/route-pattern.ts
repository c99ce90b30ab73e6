/** A number, a UUID or a long token with a digit in it. `v2` and `oauth2` are not ids. */
const ID_SEGMENT = /\/(?:\d+|(?=[^/]*\d)[^/]{8,})(?=\/|$)/g;

/** A path with its ids left out, so that `/users/1` and `/users/2` are one route. */
export function routePattern(path: string): string {
  return path.replace(ID_SEGMENT, '/:id');
}
