// What a description says, in the terms of an SDK. Nothing here has its name in code yet.
import type { HttpMethod } from '../../http/types';
import type { JobRule, PagingRule } from '../../openapi/rules';
import type { ParamStyle } from '../../openapi/styles';
import type { AuthScheme } from '../../openapi/defaults';
import type { OperationSettings } from '../read/config';

export interface Docs {
  text: string | undefined;
  deprecated: boolean;
}

/** A shape that gets a declaration of its own. */
export interface Declaration {
  /** Where its schema is, which tells it from all others. */
  id: string;
  title: Title;
  docs: Docs;
}

/** What to call a shape: after the schema or operation that holds it, and the way from there. */
export interface Title {
  /** A schema's name, or an operation. */
  owner: string | ApiOperation;
  parts: string[];
}

export interface ShapeProperty {
  wireName: string;
  shape: Shape;
  required: boolean;
  readOnly: boolean;
  writeOnly: boolean;
  docs: Docs;
}

export interface ObjectShape extends Declaration {
  kind: 'object';
  properties: ShapeProperty[];
  /** The shape of any further properties, where the schema allows for them. */
  rest: Shape | undefined;
}

export interface EnumShape extends Declaration {
  kind: 'enum';
  values: (string | number)[];
}

export interface UnionShape extends Declaration {
  kind: 'union';
  members: Shape[];
  discriminator: { wireName: string; members: Map<string, Shape> } | undefined;
}

export type ScalarKind = 'string' | 'number' | 'bigint' | 'boolean' | 'date' | 'file' | 'unknown';

export type DeclaredShape = ObjectShape | EnumShape | UnionShape;

export type Shape =
  DeclaredShape | { kind: ScalarKind } | { kind: 'list' | 'map' | 'nullable'; of: Shape };

export interface Parameter extends Pick<ShapeProperty, 'wireName' | 'shape' | 'required' | 'docs'> {
  location: 'path' | 'query' | 'header' | 'cookie';
  /** Set where it is not the default for its location. */
  style: ParamStyle | undefined;
  /** The value that it starts from, if it counts pages. */
  start: number | undefined;
}

export interface Body {
  kind: 'json' | 'form' | 'multipart' | 'text' | 'binary';
  /** None for bytes that may be of several types. */
  mediaType: string | undefined;
  shape: Shape;
  required: boolean;
  docs: Docs;
  /** For a form, the fields that are not sent in the default style. */
  styles: Map<string, ParamStyle>;
  /** For a multipart form, the parts that have a content type of their own. */
  partTypes: Map<string, string>;
}

export interface SuccessBody {
  kind: 'none' | 'json' | 'text' | 'binary' | 'events' | 'lines';
  shape: Shape;
  /** What to ask for in `Accept`, where that is not plain JSON. */
  mediaType: string | undefined;
  /** Whether some success has no body. */
  mayBeEmpty: boolean;
  /** What ends a stream of events. */
  endMarker?: string | undefined;
}

export interface ApiOperation {
  /** Such as `GET /pets/{id}`. */
  route: string;
  method: HttpMethod;
  path: string;
  where: string;
  operationId: string | undefined;
  tag: string | undefined;
  docs: Docs;
  /** Set where the operation has a server of its own. */
  serverUrl: string | undefined;
  parameters: Parameter[];
  body: Body | undefined;
  success: SuccessBody;
  /** The same reply as events or lines, where the API offers both. */
  stream: SuccessBody | undefined;
  /** The lower-case names of the headers that come with each success, by status. */
  headers: Map<string, string[]>;
  /** The body of a 202. */
  accepted: Shape | undefined;
  /** The bodies of failures, by status, range (`4XX`) or `default`. */
  errors: Map<string, Shape>;
  paging?: { rule: PagingRule; item: Shape } | undefined;
  job?: { rule: JobRule; result: Shape } | undefined;
  /** `key` if the server honours `Idempotency-Key`. */
  idempotent: boolean | 'key' | undefined;
  /** What the config file says of it. */
  settings: OperationSettings;
}

export interface Server {
  /** With a `{name}` for each variable. */
  url: string;
  variables: { name: string; default: string | undefined; values: string[]; docs: Docs }[];
}

/** One way to prove who is calling. */
export interface Scheme {
  id: string;
  docs: Docs;
  sent: AuthScheme;
  /** Where OAuth gets its tokens. */
  tokenUrl?: string | undefined;
}

export interface Api {
  title: string | undefined;
  docs: Docs;
  server: Server | undefined;
  /** The first is the one that `apiKey` uses. */
  schemes: Scheme[];
  /** What the description says of each tag. */
  tags: Map<string, Docs>;
  operations: ApiOperation[];
}

export const UNKNOWN: Shape = { kind: 'unknown' };

export const isDeclared = (shape: Shape): shape is DeclaredShape => 'id' in shape;

export const withoutNull = (shape: Shape): Shape => (shape.kind === 'nullable' ? shape.of : shape);

/** Equal for shapes that are read alike. */
function signatureOf(shape: Shape): string {
  if (shape.kind === 'enum') return JSON.stringify(shape.values);
  if (isDeclared(shape)) return shape.id;
  return 'of' in shape ? `${shape.kind} ${signatureOf(shape.of)}` : shape.kind;
}

export const distinct = (shapes: Shape[]): Shape[] => [
  ...new Map(shapes.map((shape) => [signatureOf(shape), shape])).values(),
];

/** The shapes that one refers to. */
export function partsOf(shape: Shape): Shape[] {
  if (shape.kind === 'union') return shape.members;
  if (shape.kind !== 'object') return 'of' in shape ? [shape.of] : [];
  return [...shape.properties.map((it) => it.shape), ...(shape.rest ? [shape.rest] : [])];
}

/** `roots`, and all that they lead to. */
export function reachedFrom(roots: Iterable<Shape>): Set<Shape> {
  const reached = new Set(roots);
  for (const shape of reached) for (const part of partsOf(shape)) reached.add(part);
  return reached;
}

/** The shapes that an operation takes and gives. */
export function shapesOf(operation: ApiOperation): Shape[] {
  const { parameters, body, success, stream, errors, paging, job } = operation;
  return [
    ...parameters.map(({ shape }) => shape),
    ...[body?.shape, paging?.item ?? job?.result ?? success.shape, stream?.shape],
    ...errors.values(),
  ].filter((shape) => shape !== undefined);
}
