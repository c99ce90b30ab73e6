import {
  check,
  field,
  Fields,
  isRecord,
  path,
  type Check,
  type FieldType,
  type HttpMethod,
} from 'paceline';
import { checkId, type BodyParams } from '../params';

/** A method and a path, in which `{name}` stands for a parameter: `'GET /hopper/{hopper_id}'`. */
export type RouteLine = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;

/** A route whose parameters or result differ from the default's too. */
export interface RouteDefinition {
  /** The method and path. */
  route: RouteLine;
  /** Turns the call's parameters into those that this route takes. */
  mapParams?: ((params: BodyParams) => BodyParams) | undefined;
  /** The field of `data` that holds the result. Default: `data` itself. */
  resultAt?: string | undefined;
}

const PLACEHOLDER = /\{(\w+)\}/g;

export const checkRouteLine: Check = check.rule(
  'a method and a path, such as "GET /hopper/{hopper_id}"',
  (line) =>
    typeof line === 'string' &&
    /^(GET|POST|PUT|PATCH|DELETE) (\/([\w.~-]+|\{\w+\}))+\/?$/.test(line),
);

/** How one operation crosses the wire. */
export class Route {
  readonly method: HttpMethod;
  readonly #template: string;
  readonly #definition: RouteDefinition;

  constructor(given: RouteLine | RouteDefinition) {
    this.#definition = typeof given === 'string' ? { route: given } : { ...given };
    [this.method, this.#template] = this.#definition.route.split(' ') as [HttpMethod, string];
  }

  /** The path for these parameters, and those of them that it does not hold. */
  fill(params: BodyParams): { path: string; rest: BodyParams } {
    const mapped = this.#definition.mapParams?.(params) ?? params;
    const rest = { ...mapped };
    const filled = this.#template.replace(PLACEHOLDER, (_, name: string) => {
      checkId(mapped[name], name);
      delete rest[name];
      return path`${mapped[name] as string}`;
    });
    return { path: filled, rest };
  }

  /** Whether a request is one that this route makes. */
  matches(request: { method: HttpMethod; path: string }): boolean {
    const expected = this.#template.split('/');
    const actual = request.path.split('/');
    return (
      request.method === this.method &&
      actual.length === expected.length &&
      expected.every((segment, index) => segment.startsWith('{') || segment === actual[index])
    );
  }

  /**
   * Reads `result` from inside the `{data}` envelope, or from the body where there is none.
   *
   * @param written - For a write, what is known of its result. A write may be answered with only a
   * sentence, which is then the result's `message`.
   */
  unwrap<T>(result: FieldType<T>, written?: object): FieldType<T> {
    const { resultAt } = this.#definition;
    const inner = resultAt ? field.object((data) => data.get(resultAt, result)) : result;
    const data: FieldType<T> = (value, at) =>
      written && typeof value === 'string'
        ? result({ ...written, ...(value && { message: value }) }, at)
        : inner(value, at);
    return (body, at) =>
      isRecord(body) && 'data' in body ? new Fields(body, at).get('data', data) : inner(body, at);
  }
}
