import {
  withoutNull,
  type Body,
  type ApiOperation,
  type Parameter,
  type SuccessBody,
} from '../model/api';
import { PLACEHOLDER } from '../model/parameters';
import { RESERVED_ARGUMENTS } from '../name/reserved';
import { propertyNames, type SdkMethod, type SdkResource, type Sdk } from '../name/sdk';
import { isIdentifier } from '../name/words';
import { around, arrow, block, call, comment, key, lay, layType, literal, object } from './layout';
import { parameters, property, prose, quote, type Code } from './layout';
import { docText, Module } from './module';

const USUAL_TYPES: Partial<Record<Body['kind'], string>> = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
};
const RESPONSE_TYPES = { text: 'text', binary: 'blob', events: 'events', lines: 'lines' };

/** A parameter that must be sent and has but one value is no choice of the caller's. */
const fixedValueOf = ({ shape, required, location }: Parameter): unknown =>
  required && location !== 'path' && shape.kind === 'enum' && shape.values.length === 1
    ? shape.values[0]
    : undefined;

/** The parameters that a caller gives in one object. */
export const paramsOf = ({ parameters }: ApiOperation): Parameter[] =>
  parameters.filter((it) => it.location !== 'path' && fixedValueOf(it) === undefined);

const inPath = ({ parameters }: ApiOperation): Parameter[] =>
  parameters.filter(({ location }) => location === 'path');

/** A date in a URL is text, so a caller may give it in any form that the server takes. */
function typeOf(module: Module, { shape }: Parameter): string[] {
  const members = module.input(withoutNull(shape));
  return withoutNull(shape).kind === 'date' ? [...members, 'string'] : members;
}

function writeParams(module: Module, operation: ApiOperation): string {
  const params = paramsOf(operation);
  if (params.length === 0) return '';
  const names = propertyNames(params);
  const members = params.map((param) => {
    const type = typeOf(module, param);
    const start = `${key(names.get(param)!)}${param.required ? '' : '?'}:`;
    const isWhole = param.required || type[0] === 'unknown';
    return (
      comment(docText(param.docs), '  ') +
      layType(start, isWhole ? type : [...type, 'undefined'], '  ')
    );
  });
  const docs = comment(`The parameters of \`${prose(operation.route)}\`.`);
  return `${docs}export interface ${module.sdk.names.get(operation)} {\n${members.join('')}}\n`;
}

/** Writes one method. */
class MethodWriter {
  readonly #module: Module;
  readonly #method: SdkMethod;
  readonly #operation: ApiOperation;
  readonly #success: SuccessBody;
  readonly #arguments: Map<Parameter, string>;
  readonly #params: Map<Parameter, string>;

  constructor(module: Module, method: SdkMethod) {
    const { operation, isStream } = method;
    this.#module = module;
    this.#method = method;
    this.#operation = operation;
    this.#success = (isStream && operation.stream) || operation.success;
    this.#arguments = propertyNames(inPath(operation), RESERVED_ARGUMENTS);
    this.#params = propertyNames(paramsOf(operation));
  }

  write(): string {
    const { method, paging, job } = this.#operation;
    const head = `${paging ? '' : 'async '}${this.#method.name}`;
    const signature = parameters(head, this.#signature(), `: ${this.#result()} {`);
    const parts = this.#parts();
    const sender = paging ? 'paginate' : job ? 'runJob' : 'request';
    const args = [quote(method), this.#path(), 'options', ...(parts.length ? [block(parts)] : [])];
    const body = around('return ', call(`this.${sender}`, ...args), ';');
    return `${comment(this.#docs(), '  ')}${lay(signature, '  ')}${lay(body, '    ')}  }\n`;
  }

  #docs(): string {
    const { docs, route, body, errors } = this.#operation;
    const described = inPath(this.#operation).map((it) => [this.#arguments.get(it), it.docs.text]);
    const params = [...described, ['body', body?.docs.text]].flatMap(([name, text]) =>
      text ? `@param ${name} - ${prose(text)}` : [],
    );
    const failures = [...errors].flatMap(([status, shape]) => {
      const name = this.#module.sdk.names.get(withoutNull(shape));
      return name ? `\`${name}\` (${status})` : [];
    });
    const throws =
      failures.length > 0 && `@throws \`ApiError\`, whose \`errorBody\` is ${failures.join(', ')}.`;
    const tags = [...params, throws].filter(Boolean).join('\n');
    const how = this.#method.isStream && 'This gives the reply as it arrives.';
    return docText(docs, how, `\`${prose(route)}\``, tags);
  }

  #signature(): string[] {
    const module = this.#module;
    const { body, job } = this.#operation;
    const needsParams = [...this.#params.keys()].some(({ required }) => required);
    const args = inPath(this.#operation).map(
      (param) => `${this.#arguments.get(param)}: ${typeOf(module, param).join(' | ')}`,
    );
    if (body) {
      const type = (
        body.kind === 'binary' ? [module.use('BinaryInput')] : module.input(body.shape)
      ).join(' | ');
      const optional = needsParams ? `body: ${type} | undefined` : `body?: ${type}`;
      args.push(body.required ? `body: ${type}` : optional);
    }
    const params = module.sdk.names.get(this.#operation);
    if (this.#params.size > 0) args.push(`params: ${params}${needsParams ? '' : ' = {}'}`);
    return [...args, `options?: ${module.use(job ? 'JobCallOptions' : 'CallOptions')}`];
  }

  #result(): string {
    const module = this.#module;
    const { paging, job } = this.#operation;
    const { kind, shape, mayBeEmpty } = this.#success;
    const type = module.type(paging?.item ?? job?.result ?? shape).join(' | ');
    if (paging) return `${module.use('PagedList')}<${type}>`;
    if (job) return `Promise<${module.use('Job')}<${type}>>`;
    switch (kind) {
      case 'none':
        return 'Promise<void>';
      case 'text':
        return 'Promise<string>';
      case 'binary':
        return this.#method.isStream ? 'Promise<AsyncIterable<Uint8Array>>' : 'Promise<Blob>';
      case 'events': {
        const data = this.#isRead() ? `<${type}>` : '';
        return `Promise<AsyncIterable<${module.use('ServerSentEvent')}${data}>>`;
      }
      case 'lines':
        return `Promise<AsyncIterable<${type}>>`;
      default:
        return `Promise<${type}${mayBeEmpty && type !== 'unknown' ? ' | undefined' : ''}>`;
    }
  }

  /** Whether the reply is data that a field type reads. An event of plain text is not JSON. */
  #isRead(): boolean {
    const { paging, job } = this.#operation;
    const { kind, shape } = this.#success;
    if (paging ?? job) return (paging?.item ?? job!.result).kind !== 'unknown';
    if (kind === 'events') return !['unknown', 'string', 'enum'].includes(shape.kind);
    return (kind === 'json' || kind === 'lines') && shape.kind !== 'unknown';
  }

  #value(param: Parameter, source: string): Code {
    const { shape, required, style, wireName } = param;
    const value = this.#module.written(withoutNull(shape), source, !required);
    if (!style) return value;
    const name = style.startsWith('matrix') ? [quote(wireName)] : [];
    return call(this.#module.use('styled'), value, quote(style), ...name);
  }

  #path(): Code {
    const { serverUrl = '', paging } = this.#operation;
    const path = serverUrl + this.#operation.path;
    const params = inPath(this.#operation);
    // A server would never see what a URL cannot hold, and a template literal would run it.
    const encode = (text: string): string =>
      text.replace(/\p{Cs}/gu, '\ufffd').replace(/[^!-~]+|[`\\{}]/g, encodeURIComponent);
    if (params.length === 0) return quote(encode(path));
    const template = path.split(PLACEHOLDER).map((text, n) => {
      if (n % 2 === 0) return encode(text);
      const param = params.find(({ wireName }) => wireName === text)!;
      const value = this.#value(param, this.#arguments.get(param)!);
      return `\${${typeof value === 'string' ? value : value.flat}}`;
    });
    const isPlain = params.every(
      ({ shape, style }) => !style && ['string', 'number', 'bigint', 'enum'].includes(shape.kind),
    );
    const tag = this.#module.use(isPlain ? 'path' : 'styledPath');
    const code = `${tag}\`${template.join('')}\``;
    // A list is not `async`, so its path is put off until a bad value can reject.
    return paging ? arrow(code) : code;
  }

  #placed(location: Parameter['location']): Code | undefined {
    const params = this.#operation.parameters.filter((it) => it.location === location);
    const entries = params.map((param) => {
      const name = this.#params.get(param);
      if (name === undefined) return property(param.wireName, literal(fixedValueOf(param)));
      const source = isIdentifier(name) ? `params.${name}` : `params[${quote(name)}]`;
      return property(param.wireName, this.#value(param, source));
    });
    return entries.length > 0 ? object(entries) : undefined;
  }

  #body(): Record<string, Code | undefined> {
    const { body } = this.#operation;
    if (!body) return {};
    const { kind, shape, required, mediaType, styles, partTypes } = body;
    const isUsual = kind === 'multipart' || mediaType === USUAL_TYPES[kind];
    return {
      [kind === 'text' || kind === 'binary' ? 'body' : kind]: this.#module.written(
        shape,
        'body',
        !required,
      ),
      contentType: mediaType && !isUsual ? quote(mediaType) : undefined,
      styles: styles.size > 0 ? literal(styles) : undefined,
      partTypes: partTypes.size > 0 ? literal(partTypes) : undefined,
    };
  }

  #parts(): Code[] {
    const { paging, job, idempotent, settings } = this.#operation;
    const { kind, shape, mediaType, mayBeEmpty, endMarker } = this.#success;
    const isBytes = kind === 'binary' && this.#method.isStream;
    const responseType = isBytes ? 'stream' : RESPONSE_TYPES[kind as keyof typeof RESPONSE_TYPES];
    const data = {
      accept: mediaType,
      responseType: (paging ?? job) ? undefined : responseType,
      endMarker,
      idempotent: idempotent === 'key' ? undefined : idempotent,
      idempotencyKey: idempotent === 'key' || undefined,
      bucket: settings.bucket,
      cost: settings.cost,
      paging: paging?.rule,
      job: job?.rule,
      mayBeEmpty: (mayBeEmpty && kind === 'json' && !job && !paging && this.#isRead()) || undefined,
    };
    const parts = {
      query: this.#placed('query'),
      headers: this.#placed('header'),
      cookies: this.#placed('cookie'),
      ...this.#body(),
      ...Object.fromEntries(
        Object.entries(data).map(([name, it]) => [name, it === undefined ? it : literal(it)]),
      ),
      reads: this.#isRead() ? this.#module.field(paging?.item ?? job?.result ?? shape) : undefined,
    };
    return Object.entries(parts).flatMap(([name, code]) => (code ? property(name, code) : []));
  }
}

export function writeResource(sdk: Sdk, resource: SdkResource): string {
  const module = new Module(sdk, `resources/${resource.file}`);
  const { methods, docs } = resource;
  const params = methods.map((it) => (it.isStream ? '' : writeParams(module, it.operation)));
  const head = `export class ${sdk.names.get(resource)} extends ${module.use('ApiResource')} {\n`;
  const members = methods.map((method) => new MethodWriter(module, method).write());
  return module.text([...params, `${comment(docText(docs))}${head}${members.join('\n')}}\n`]);
}
