// What an operation sends and gets back: its body, its successes and its failures.
import { JSON_TYPE } from '../../http/headers';
import type { ParamStyle } from '../../openapi/styles';
import type { Warn } from '../problems';
import type { Place } from '../read/place';
import { distinct, reachedFrom, UNKNOWN, withoutNull } from './api';
import type { Body, ApiOperation, Shape, SuccessBody, Title } from './api';
import { docsAt, pieceAt, Schema } from './schema';
import type { Shapes } from './shapes';
import { styleOf } from './parameters';

type Kind = Body['kind'] | SuccessBody['kind'];

const STRING: Shape = { kind: 'string' };
const KINDS: [RegExp, Kind][] = [
  [/^text\/event-stream/i, 'events'],
  [/^application\/(x-)?(ndjson|jsonl|jsonlines|stream\+json)/i, 'lines'],
  [JSON_TYPE, 'json'],
  [/^application\/x-www-form-urlencoded/i, 'form'],
  [/^multipart\/form-data/i, 'multipart'],
  [/^text\/|^application\/(.*\+)?(xml|x-yaml|yaml|javascript|graphql|jwt)/i, 'text'],
];
/** Where several are offered, the first of these is taken. */
const BODY_ORDER: Kind[] = ['json', 'multipart', 'form', 'binary', 'text', 'lines', 'events'];
const REPLY_ORDER: Kind[] = ['json', 'events', 'lines', 'binary', 'text', 'form', 'multipart'];

/** One media type of a body or a reply. */
interface Offer {
  kind: Kind;
  mediaType: string;
  place: Place;
}

function offersIn(owner: Place, order: Kind[]): Offer[] {
  const offers = owner.at('content').children.map((place): Offer => {
    const mediaType = place.key;
    const schema = new Schema([{ place: place.at('schema'), title: { owner: '', parts: [] } }]);
    const isFile = schema.types.includes('file') || schema.get('format') === 'binary';
    const named = KINDS.find(([pattern]) => pattern.test(mediaType))?.[1];
    // Many tools write */* for JSON, and Swagger gives a file the media types of the whole API.
    const guess = /^(\*|application)\/\*/.test(mediaType) ? 'json' : 'binary';
    const isBytes = isFile && (named === undefined || named === 'json' || named === 'text');
    return { kind: isBytes ? 'binary' : (named ?? guess), mediaType, place };
  });
  const rank = ({ kind, mediaType }: Offer): number =>
    2 * order.indexOf(kind) + (mediaType.startsWith('application/json') ? 0 : 1);
  return offers.sort((a, b) => rank(a) - rank(b));
}

/** A media type that may stand in a header, and names one type. */
const concrete = (mediaType: string): string | undefined =>
  /^[\w.+-]+\/[\w.+-]+(;[ -~]*)?$/.test(mediaType) ? mediaType : undefined;

const hasFile = (shape: Shape): boolean =>
  [...reachedFrom([shape])].some(({ kind }) => kind === 'file');

/** Reads the content of operations. */
export class ContentReader {
  readonly #shapes: Shapes;
  readonly #warn: Warn;

  constructor(shapes: Shapes, warn: Warn) {
    this.#shapes = shapes;
    this.#warn = warn;
  }

  body(place: Place, operation: ApiOperation): Body | undefined {
    const offers = offersIn(place, BODY_ORDER);
    const title = { owner: operation, parts: ['Body'] };
    const upload = offers.find(({ kind }) => kind === 'multipart');
    const hasUpload = upload && hasFile(this.#shapeOf(upload, title));
    const offer = hasUpload ? upload : offers[0];
    if (!offer) return undefined;
    const shape = this.#shapeOf(offer, title);
    const isForm = offer.kind === 'form' || offer.kind === 'multipart';
    const hasFields = ['object', 'map', 'union'].includes(withoutNull(shape).kind);
    const kind = /^(json|form|multipart|text)$/.test(offer.kind) ? offer.kind : 'binary';
    if (kind === 'text') this.#checkText(offer, shape);
    const isOneOfMany = kind === 'binary' && offers.filter((it) => it.kind === kind).length > 1;
    const fields: Shape = hasFields ? withoutNull(shape) : { kind: 'map', of: UNKNOWN };
    return {
      kind: kind as Body['kind'],
      mediaType: isOneOfMany ? undefined : concrete(offer.mediaType),
      shape: isForm ? fields : kind === 'json' ? shape : STRING,
      required: place.flag('required'),
      docs: docsAt(place),
      ...this.#encoding(offer),
    };
  }

  /** Fills in the successes and the failures. */
  replies(responses: Place, operation: ApiOperation): void {
    const listed = responses.children.filter(({ key }) => /^([1-5][\dX]{2}|default)$/i.test(key));
    // With no success or redirect of its own, `default` stands for the success.
    const hasOwn = listed.some(({ key }) => /^[23]/.test(key));
    const successes = listed.filter(({ key }) =>
      hasOwn ? key.startsWith('2') : key === 'default',
    );
    const found: SuccessBody[] = [];
    for (const entry of listed) {
      const { key: status } = entry;
      const response = entry.resolved();
      const offers = offersIn(response, REPLY_ORDER);
      if (!successes.includes(entry)) {
        const json = /^[45d]/.test(status) && offers.find(({ kind }) => kind === 'json');
        const shape = json && this.#shapeOf(json, { owner: operation, parts: [status, 'Error'] });
        if (shape && shape.kind !== 'unknown') operation.errors.set(status, shape);
        continue;
      }
      const names = response.at('headers').children.map(({ key }) => key.toLowerCase());
      operation.headers.set(status, names);
      const parts = entry === successes[0] ? ['Response'] : [status, 'Response'];
      const success = this.#success(offers[0], status, { owner: operation, parts });
      if (status === '202') operation.accepted = success.shape;
      found.push(success);
      const stream = offers.slice(1).find(({ kind }) => kind === 'events' || kind === 'lines');
      if (stream && success.kind === 'json') {
        operation.stream = this.#success(stream, status, { owner: operation, parts: ['Event'] });
      }
    }
    operation.success = combined(found, operation);
  }

  #success(offer: Offer | undefined, status: string, title: Title): SuccessBody {
    const { method } = title.owner as ApiOperation;
    const plain = { shape: UNKNOWN, mediaType: undefined, mayBeEmpty: false };
    if (/^20[45]$/.test(status) || method === 'HEAD') return { ...plain, kind: 'none' };
    // Many descriptions leave out what a GET or POST gives, and it should not be thrown away.
    if (!offer) return { ...plain, kind: method === 'DELETE' ? 'none' : 'json' };
    const kind =
      offer.kind === 'form' ? 'text' : offer.kind === 'multipart' ? 'binary' : offer.kind;
    const shape = this.#shapeOf(offer, title);
    const isPlainJson = kind === 'json' && /^application\/json|\*/.test(offer.mediaType);
    const asked = kind === 'binary' ? '*/*' : (concrete(offer.mediaType) ?? '*/*');
    if (kind === 'text') this.#checkText(offer, shape);
    const isData = kind !== 'text' && kind !== 'binary' && shape.kind !== 'file';
    const mediaType = isPlainJson ? undefined : asked;
    return { kind, shape: isData ? shape : STRING, mediaType, mayBeEmpty: false };
  }

  #shapeOf({ place }: Offer, title: Title): Shape {
    const schema = place.at('schema');
    return schema.exists ? this.#shapes.of(pieceAt(schema, title)) : UNKNOWN;
  }

  #checkText({ place, mediaType }: Offer, shape: Shape): void {
    if (!['object', 'list', 'union'].includes(withoutNull(shape).kind)) return;
    this.#warn(place.where, `is ${mediaType}, which the SDK passes on as text`);
  }

  #encoding({ kind, place }: Offer): Pick<Body, 'styles' | 'partTypes'> {
    const styles = new Map<string, ParamStyle>();
    const partTypes = new Map<string, string>();
    const swagger = place.at('schema').at('x-fields').children;
    const fields = [
      ...place.at('encoding').children.map((field) => [field.key, field] as const),
      ...swagger.map((entry) => [entry.text('0') ?? '', entry.at('2')] as const),
    ];
    for (const [name, field] of fields) {
      const isStyled = field.at('style').exists || field.at('explode').exists;
      const type = concrete(field.text('contentType') ?? '');
      const style = isStyled ? styleOf(field, 'query') : undefined;
      if (style) styles.set(name, style);
      else if (kind === 'form' && type && JSON_TYPE.test(type)) styles.set(name, 'json');
      else if (kind === 'multipart' && type && type !== 'text/plain') partTypes.set(name, type);
    }
    return { styles, partTypes };
  }
}

/** One result for all the statuses that mean success. */
function combined(successes: SuccessBody[], operation: ApiOperation): SuccessBody {
  const filled = successes.filter(({ kind }) => kind !== 'none');
  const described = filled.filter(({ kind, shape }) => kind !== 'json' || shape !== UNKNOWN);
  const [first = filled[0]] = described;
  const kind = successes.length > 0 ? 'none' : 'json';
  if (!first) return { kind, shape: UNKNOWN, mediaType: undefined, mayBeEmpty: false };
  const mayBeEmpty = Math.max(described.length, 1) < successes.length;
  if (described.some((other) => other.kind !== first.kind)) {
    return { kind: 'json', shape: UNKNOWN, mediaType: '*/*', mayBeEmpty };
  }
  const members = distinct(described.map(({ shape }) => shape));
  if (members.length <= 1) return { ...first, mayBeEmpty };
  const shape: Shape = {
    kind: 'union',
    id: `${operation.where} result`,
    title: { owner: operation, parts: ['Result'] },
    docs: { text: undefined, deprecated: false },
    members,
    discriminator: undefined,
  };
  return { ...first, shape, mayBeEmpty };
}
