import type { HttpMethod } from '../../http/types';
import { InputError, type RunLog } from '../problems';
import type { Config, OperationSettings } from '../read/config';
import { operationsIn, parametersOf, pathsIn } from '../read/description';
import type { Place } from '../read/place';
import { defaultUrlOf, schemesIn, serverIn } from './access';
import { reachedFrom, shapesOf, UNKNOWN } from './api';
import type { Api, ApiOperation, Server, Shape } from './api';
import { ContentReader } from './content';
import { describePaging, inferJob, inferPaging, itemOf } from './infer';
import { ParameterReader } from './parameters';
import { docsAt, pieceAt } from './schema';
import { Shapes } from './shapes';

/** An operation with no more than its name and place, which is enough to pick it by. */
function outline(path: string, place: Place): ApiOperation {
  const method = place.key.toUpperCase() as HttpMethod;
  const own = place.resolved();
  return {
    route: `${method} ${path}`,
    method,
    // Descriptions add a fragment to tell operations on one path apart. It is never sent.
    path: path.replace(/#.*/s, '').replace(/^\/*/, '/'),
    where: place.where,
    operationId: own.text('operationId'),
    tag: own.at('tags').text('0'),
    docs: docsAt(own),
    serverUrl: undefined,
    parameters: [],
    body: undefined,
    success: { kind: 'none', shape: UNKNOWN, mediaType: undefined, mayBeEmpty: false },
    stream: undefined,
    headers: new Map(),
    accepted: undefined,
    errors: new Map(),
    idempotent: undefined,
    settings: {},
  };
}

/** The operations that a key of the config file picks. To pick none is a slip. */
function picked(key: string, operations: ApiOperation[], option: string): ApiOperation[] {
  const pattern = new RegExp(`^${key.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 's');
  const found = operations.filter(({ route, path, operationId, tag }) =>
    [route, path, operationId, tag].some((name) => name !== undefined && pattern.test(name)),
  );
  if (found.length === 0) throw new InputError(option, `"${key}" matches no operation`);
  return found;
}

function choose(
  all: ApiOperation[],
  { include, exclude = [], operations = {} }: Config,
): Set<ApiOperation> {
  const chosen = new Set(include?.flatMap((key) => picked(key, all, 'include')) ?? all);
  for (const key of exclude) for (const it of picked(key, all, 'exclude')) chosen.delete(it);
  for (const [key, settings] of Object.entries(operations)) {
    for (const it of picked(key, all, 'operations')) it.settings = { ...it.settings, ...settings };
  }
  return chosen;
}

/** Only a multipart form can carry a file. Anywhere else, its schema stands for text. */
function keepFilesInForms(operations: ApiOperation[]): void {
  const inForms = reachedFrom(
    operations.flatMap(({ body }) => (body?.kind === 'multipart' ? [body.shape] : [])),
  );
  for (const shape of reachedFrom(operations.flatMap(shapesOf))) {
    if (shape.kind === 'file' && !inForms.has(shape)) shape.kind = 'string';
  }
}

class ApiReader {
  readonly #root: Place;
  readonly #log: RunLog;
  readonly #shapes: Shapes;
  readonly #contents: ContentReader;
  readonly #parameters: ParameterReader;
  readonly api: Api;

  constructor(root: Place, config: Config, log: RunLog) {
    const schemes = schemesIn(root, config, log);
    const info = root.at('info');
    const tags = root.at('tags').children.map((it) => [it.text('name') ?? '', docsAt(it)] as const);
    this.#root = root;
    this.#log = log;
    this.#shapes = new Shapes(log.warn, config.int64 ?? 'bigint');
    this.#contents = new ContentReader(this.#shapes, log.warn);
    this.#parameters = new ParameterReader(this.#shapes, schemes, log.warn);
    this.api = {
      title: info.text('title'),
      docs: docsAt(info),
      server: config.baseUrl ? { url: config.baseUrl, variables: [] } : serverIn(root),
      schemes,
      tags: new Map(tags),
      operations: [],
    };
  }

  add(operation: ApiOperation, item: Place, place: Place): void {
    this.#settleServer(operation, serverIn(place) ?? serverIn(item));
    operation.parameters = this.#parameters.of(parametersOf(item, place), operation);
    operation.body = this.#contents.body(place.at('requestBody').resolved(), operation);
    this.#contents.replies(place.at('responses').resolved(), operation);
    this.#settleReply(operation, place);
    this.#settleIdempotency(operation);
    this.#settleJob(operation);
    if (!operation.job) this.#settlePaging(operation);
    this.api.operations.push(operation);
  }

  #settleServer(operation: ApiOperation, own: Server | undefined): void {
    const main = serverIn(this.#root);
    if (!own || own.url === main?.url) return;
    const base = defaultUrlOf(main);
    const isRelative = base !== undefined && /^(\/|$)/.test(own.url);
    const url = defaultUrlOf(isRelative ? { ...own, url: new URL(base).origin + own.url } : own);
    if (!url) this.#log.warn(operation.where, 'has no whole server URL, so it uses baseUrl');
    else if (url !== base) operation.serverUrl = url;
  }

  #settleReply(operation: ApiOperation, place: Place): void {
    const { settings, success, route } = operation;
    const { reply: kind = success.kind } = settings;
    if (kind !== success.kind) {
      const mediaType = kind === 'text' || kind === 'binary' ? '*/*' : undefined;
      const shape = kind === 'events' || kind === 'lines' ? success.shape : UNKNOWN;
      operation.success = { kind, shape, mediaType, mayBeEmpty: false };
    }
    const events = [operation.success, operation.stream].find((it) => it?.kind === 'events');
    if (!events) return;
    events.endMarker = settings.endMarker;
    if (events.endMarker === undefined && JSON.stringify(place.value).includes('[DONE]')) {
      events.endMarker = '[DONE]';
      this.#log.infer(route, 'its events end with [DONE]');
    }
  }

  #settleIdempotency(operation: ApiOperation): void {
    const { parameters, settings, route } = operation;
    const others = parameters.filter(
      ({ location, wireName }) => location !== 'header' || !/^idempotency-key$/i.test(wireName),
    );
    const takesKey = others.length < parameters.length;
    // The call option `idempotencyKey` is that parameter.
    operation.parameters = others;
    operation.idempotent = settings.idempotent ?? (takesKey ? 'key' : undefined);
    if (takesKey && settings.idempotent === undefined) {
      this.#log.infer(route, 'sends an idempotency key, and is retried');
    }
  }

  #settleJob(operation: ApiOperation): void {
    const { settings, success, accepted, route } = operation;
    const found: OperationSettings['job'] = settings.job ?? inferJob(operation);
    if (!found) return;
    const { result: name, ...rule } = found;
    if (!settings.job) this.#log.infer(route, `starts a job, found by ${rule.field ?? rule.by}`);
    // What a 200 gives at once is what the job gives later.
    const { shape } = success;
    const isMixed = shape.kind === 'union' && shape.members.includes(accepted!);
    const [other = UNKNOWN] = (isMixed ? shape.members : [shape]).filter((it) => it !== accepted);
    const result = success.kind === 'json' ? other : UNKNOWN;
    operation.job = { rule, result: name === undefined ? result : this.#named(name, route) };
  }

  #named(name: string, route: string): Shape {
    const refs = ['components/schemas', 'definitions'].map((list) => `#/${list}/${name}`);
    const place = refs.map((ref) => this.#root.find(ref)).find(Boolean);
    if (!place) throw new InputError(route, `the description has no schema "${name}"`);
    return this.#shapes.of(pieceAt(place, { owner: name, parts: [] }));
  }

  #settlePaging(operation: ApiOperation): void {
    const { settings, success, route } = operation;
    const rule = settings.paging ?? inferPaging(operation);
    if (!rule) return;
    if ((rule.by === 'cursor' || rule.by === 'url') && !(rule.next ?? rule.lastItem)) {
      throw new InputError(route, `paging by ${rule.by} needs "next"`);
    }
    if (!settings.paging) this.#log.infer(route, describePaging(rule));
    const item = itemOf(success.shape, rule) ?? itemOf(success.shape, { items: 'data' });
    operation.paging = { rule, item: item ?? UNKNOWN };
  }
}

/** What the description at `root` says, as far as the config file wants it. */
export function modelOf(root: Place, config: Config, log: RunLog): Api {
  const reader = new ApiReader(root, config, log);
  const places = new Map<ApiOperation, [item: Place, operation: Place]>();
  for (const entry of pathsIn(root)) {
    // A path item may have operations of its own beside its `$ref`.
    for (const item of entry.target ? [entry.resolved(), entry] : [entry]) {
      for (const place of operationsIn(item)) {
        places.set(outline(entry.key, place), [item, place.resolved()]);
      }
    }
  }
  const chosen = choose([...places.keys()], config);
  for (const [operation, [item, place]] of places) {
    if (chosen.has(operation)) reader.add(operation, item, place);
  }
  if (chosen.size === 0) log.warn(root.at('paths').where, 'has no operations');
  keepFilesInForms(reader.api.operations);
  return reader.api;
}
