import { HEADER_NAME } from '../../http/headers';
import type { ParamStyle } from '../../openapi/styles';
import type { Warn } from '../problems';
import type { Place } from '../read/place';
import { withoutNull, type ApiOperation, type Parameter, type Scheme, type Shape } from './api';
import { docsAt, pieceAt, Schema } from './schema';
import type { Shapes } from './shapes';

const DELIMITED = new Map<string | undefined, ParamStyle>([
  ['spaceDelimited', 'space'],
  ['pipeDelimited', 'pipe'],
  ['tabDelimited', 'tab'],
]);
/** OpenAPI says to ignore the first three. The transport sets the others. */
const OWN_HEADERS = /^(accept|content-type|authorization|content-length|host)$/i;
/** The ways in which descriptions say that a path value may hold slashes. */
const HOLDS_SLASHES = ['x-multi-segment', 'x-ms-skip-url-encoding', 'allowReserved'];

/** Matches `{id}`, and `{+id}`, `{*id}`, `{id+}` and `{id*}`, which stand for several segments. */
export const PLACEHOLDER = /\{[+*]?([^{}]+?)[+*]?\}/g;

/** The style of a parameter or a form's field, unless it is the default for its location. */
export function styleOf(place: Place, location: Parameter['location']): ParamStyle | undefined {
  const style = place.text('style');
  const isForm = location === 'query' && (style ?? 'form') === 'form';
  const isExploded = place.at('explode').exists ? place.flag('explode') : isForm;
  if (location === 'path' && (style === 'label' || style === 'matrix')) {
    return isExploded ? `${style}Exploded` : style;
  }
  if (location === 'query' && style === 'deepObject') return style;
  if (location === 'query') return isExploded ? undefined : (DELIMITED.get(style) ?? 'comma');
  return DELIMITED.get(style) ?? (isExploded && location !== 'cookie' ? 'exploded' : undefined);
}

const isScalar = (shape: Shape): boolean =>
  !['list', 'map', 'object', 'union', 'unknown'].includes(withoutNull(shape).kind);

/** Reads the parameters of operations. */
export class ParameterReader {
  readonly #shapes: Shapes;
  readonly #schemes: Scheme[];
  readonly #warn: Warn;

  constructor(shapes: Shapes, schemes: Scheme[], warn: Warn) {
    this.#shapes = shapes;
    this.#schemes = schemes;
    this.#warn = warn;
  }

  /** Those of the path come first, in its order. */
  of(places: Place[], operation: ApiOperation): Parameter[] {
    const all = places.flatMap((place) => this.#read(place, operation) ?? []);
    const inPath = new Map<string, Parameter>();
    for (const [text, wireName = ''] of operation.path.matchAll(PLACEHOLDER)) {
      const stated = all.find(
        (it) => it.location === 'path' && [wireName, text.slice(1, -1)].includes(it.wireName),
      );
      if (!stated) this.#warn(operation.where, `does not describe ${text}, so it takes any text`);
      const docs = { text: undefined, deprecated: false };
      const { shape, style } = stated ?? { shape: { kind: 'string' }, style: undefined };
      inPath.set(wireName, {
        ...{ docs, start: undefined, ...stated, wireName, location: 'path', required: true },
        shape: withoutNull(shape),
        style: text === `{${wireName}}` ? style : 'segments',
      });
    }
    return [...inPath.values(), ...all.filter(({ location }) => location !== 'path')];
  }

  #read(place: Place, operation: ApiOperation): Parameter | undefined {
    const wireName = place.text('name');
    const location = place.text('in')?.trim().toLowerCase() as Parameter['location'];
    const isKnown = ['path', 'query', 'header', 'cookie'].includes(location);
    if (!wireName || !isKnown || (location === 'header' && !HEADER_NAME.test(wireName))) {
      this.#warn(place.where, 'has no name or place that a request can carry, and is left out');
      return undefined;
    }
    if (this.#isSetElsewhere(wireName, location, place.flag('required'))) return undefined;
    const [media] = place.at('content').children;
    const piece = pieceAt((media ?? place).at('schema'), { owner: operation, parts: [wireName] });
    const shape = this.#shapes.of(piece);
    const schema = new Schema([piece]);
    const style = styleOf(place, location);
    const docs = docsAt(place);
    const start = [schema.get('default'), schema.get('minimum')].map(Number).find((n) => n <= 1);
    const hasSlashes = location === 'path' && HOLDS_SLASHES.some((key) => place.flag(key));
    const matters = !isScalar(shape) || /^(label|matrix)/.test(style ?? '');
    const isJson = media?.key.includes('json');
    return {
      wireName,
      location,
      shape,
      required: place.flag('required'),
      docs: { ...docs, text: docs.text ?? schema.docs.text },
      style: isJson ? 'json' : hasSlashes ? 'segments' : matters ? style : undefined,
      start: start === 0 || start === 1 ? start : undefined,
    };
  }

  /** A key that every call would have to pass is the service's to send. */
  #isSetElsewhere(name: string, location: string, required: boolean): boolean {
    if (location === 'header' && OWN_HEADERS.test(name)) return true;
    const isKey = ({ sent }: Scheme): boolean =>
      sent.in === location && sent.name.toLowerCase() === name.toLowerCase();
    return required && this.#schemes.some(isKey);
  }
}
