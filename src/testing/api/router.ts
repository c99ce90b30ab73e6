import { callable, object, rule, type Check } from '../../checks/checks';
import { errorReply, type TestReply } from './reply';
import type { TestRequest } from './request';

/** Answers a request. If it throws, the API answers 500 with the error's message. */
export type TestHandler = (request: TestRequest) => TestReply | Promise<TestReply>;

/**
 * Handlers by pattern, such as `'POST /things/:id'`. A `*` stands for any method, or for the rest
 * of the path. The first match answers.
 */
export type TestRoutes = Record<string, TestHandler>;

/** Gives the route's parameters, still encoded, if the request matches. */
export type Matcher = (request: TestRequest) => Record<string, string> | undefined;

const PATTERN = /^([A-Z]+|\*) (\/[^\s?]*)$/;

/** Checks a route's pattern. */
export const routePattern = rule(
  "a pattern such as 'GET /things/:id'",
  (pattern) => typeof pattern === 'string' && PATTERN.test(pattern),
);

/** Checks a path that routes are appended to. */
export const basePath = rule(
  "a path such as '/v1/things'",
  (path) => typeof path === 'string' && /^(\/[^\s/?*]+)+$/.test(path),
);

/** Checks the `routes` option. */
export const checkRoutes: Check = (routes, option) => {
  object(routes, option);
  for (const [pattern, handler] of Object.entries(routes as object)) {
    routePattern(pattern, `${option} key '${pattern}'`);
    callable(handler, `${option}['${pattern}']`);
  }
};

/** Compiles a pattern such as `'GET /things/:id'`. */
export function compilePattern(pattern: string): Matcher {
  const [, method, path = ''] = PATTERN.exec(pattern) ?? [];
  const parts = path.split('/');
  const takesRest = parts.at(-1) === '*';
  if (takesRest) parts.pop();

  return (request) => {
    if (method !== '*' && method !== request.method) return undefined;
    const segments = request.path.split('/');
    if (!takesRest && segments.length !== parts.length) return undefined;
    const params: Record<string, string> = {};
    for (const [index, part] of parts.entries()) {
      const segment = segments[index];
      if (part.startsWith(':') && segment) params[part.slice(1)] = segment;
      else if (part !== segment) return undefined;
    }
    if (takesRest) params['*'] = segments.slice(parts.length).join('/');
    return params;
  };
}

/** Joins tables of routes into one handler. Earlier tables win. */
export function createRouter(tables: TestRoutes[]): TestHandler {
  const routes = tables.flatMap((table) =>
    Object.entries(table).map(([pattern, handler]) => ({
      match: compilePattern(pattern),
      handler,
    })),
  );

  return (request) => {
    for (const { match, handler } of routes) {
      const params = match(request);
      if (!params) continue;
      try {
        for (const [name, value] of Object.entries(params)) {
          request.params[name] = decodeURIComponent(value);
        }
      } catch {
        return errorReply(400, `Malformed percent-encoding in ${request.path}`);
      }
      return handler(request);
    }
    return errorReply(404, `No route for ${request.method} ${request.path}`);
  };
}
