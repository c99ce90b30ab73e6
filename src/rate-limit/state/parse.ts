import { InvalidResponseError, InvalidStateError } from '../../errors';
import { Fields, type FieldType } from '../../dto/fields';
import * as field from '../../dto/fields';
import { decodeText, toBytes } from '../../support/text';
import { describeValue, isPlainObject, isRecord } from '../../support/values';
import {
  STATE_VERSION,
  type RateLimitState,
  type SavedBudget,
  type SavedJobKind,
  type SavedLimit,
  type SavedQuota,
} from './format';

/** Saved state, checked. `savedAt` is missing from SharpAPI's shapes, which tell no time. */
export type ParsedState = Pick<
  RateLimitState,
  'limit' | 'remaining' | 'limits' | 'budgets' | 'routes' | 'learned' | 'jobs'
> & {
  savedAt?: number;
  resetAt?: number;
  requestsPerMinute?: number;
};

const SHARPAPI_FIELDS = [
  'limit',
  'remaining',
  'rateLimitLimit',
  'rateLimitRemaining',
  'requestsPerMinute',
  'maxRetryOnRateLimit',
  'throttleRequests',
  'rateLimitLowThreshold',
];
/** The largest time that a `Date` holds, and more than any count. */
export const MAX_FIGURE = 8.64e15;

const figure: FieldType<number> = (value, path) => {
  const number = field.number(value, path);
  if (number >= 0 && number <= MAX_FIGURE) return number;
  throw new InvalidStateError(`is corrupt: ${path} is out of range (${number})`);
};

function pairs<T>(type: FieldType<T>): FieldType<[T, T][]> {
  return field.list((value, path) => {
    const [first, second] = field.list(field.unknown)(value, path);
    return [type(first, `${path}.0`), type(second, `${path}.1`)];
  });
}

/** Such a field is left out when it has no value, so a null there is damage. */
function optionalFigure(fields: Fields, name: string): number | undefined {
  return fields.raw[name] === undefined ? undefined : fields.get(name, figure);
}

function readLimit(fields: Fields): SavedLimit {
  return {
    bucket: fields.get('bucket', field.string),
    learned: fields.get('learned', figure),
    windowMs: optionalFigure(fields, 'windowMs'),
    sends: fields.optional('sends', pairs(figure)) ?? undefined,
    spent: optionalFigure(fields, 'spent'),
  };
}

function readQuota(fields: Fields): SavedQuota {
  return {
    name: fields.get('name', field.string),
    unit: fields.get('unit', field.string),
    remaining: fields.get('remaining', figure),
    limit: optionalFigure(fields, 'limit'),
    resetAt: optionalFigure(fields, 'resetAt'),
    namesNoReset: fields.raw.namesNoReset === true,
    models: fields.get('models', field.list(field.string)),
    windowMs: optionalFigure(fields, 'windowMs'),
    refillPerSecond: optionalFigure(fields, 'refillPerSecond'),
    meanCost: optionalFigure(fields, 'meanCost'),
  };
}

const inferredWindow = field.object((fields) => ({
  requests: fields.get('requests', figure),
  windowMs: fields.get('windowMs', figure),
  startedAt: fields.get('startedAt', figure),
  used: fields.get('used', figure),
}));

const routes = field.object((fields) => ({
  buckets: fields.get('buckets', pairs(field.string)),
  policies: fields.get('policies', pairs(field.string)),
}));

function readBudget(fields: Fields): SavedBudget {
  return {
    bucket: fields.get('bucket', field.string),
    remaining: optionalFigure(fields, 'remaining'),
    limit: optionalFigure(fields, 'limit'),
    resetAt: optionalFigure(fields, 'resetAt'),
    pausedUntil: optionalFigure(fields, 'pausedUntil'),
    checkAt: optionalFigure(fields, 'checkAt'),
    paceMs: optionalFigure(fields, 'paceMs'),
    maxConcurrent: optionalFigure(fields, 'maxConcurrent'),
    window: fields.optional('window', inferredWindow) ?? undefined,
    quotas: fields.optional('quotas', field.list(field.object(readQuota))) ?? undefined,
    policies: fields.optional('policies', field.list(field.string)) ?? undefined,
  };
}

const span: FieldType<[number, number]> = (value, path) => {
  const [runningMs = NaN, doneMs = NaN] = field.list(field.number)(value, path);
  if (runningMs >= 0 && runningMs <= doneMs && doneMs < Infinity) return [runningMs, doneMs];
  throw new InvalidStateError(`is corrupt: ${path} is not two ages in order`);
};

function readJobKind(fields: Fields): SavedJobKind {
  return { kind: fields.get('kind', field.string), spans: fields.get('spans', field.list(span)) };
}

function readState(fields: Fields): ParsedState {
  const version = optionalFigure(fields, 'version');
  if (version !== undefined && version !== STATE_VERSION) {
    throw new InvalidStateError(
      `has version ${version}, but this release reads version ${STATE_VERSION}` +
        (version > STATE_VERSION ? ': it was saved by a newer release' : ''),
    );
  }
  const limit = fields.optional('limit', figure) ?? fields.optional('rateLimitLimit', figure);
  const remaining =
    fields.optional('remaining', figure) ?? fields.optional('rateLimitRemaining', figure);
  if (version === undefined) {
    if ('savedAt' in fields.raw || !SHARPAPI_FIELDS.some((name) => name in fields.raw)) {
      throw new InvalidStateError('is corrupt: it has no version, and is not in a SharpAPI shape');
    }
    const requestsPerMinute = fields.optional('requestsPerMinute', figure) ?? undefined;
    return { limit, remaining, requestsPerMinute, limits: [], budgets: [] };
  }
  return {
    limit,
    remaining,
    savedAt: fields.get('savedAt', figure),
    resetAt: fields.optional('resetAt', figure) ?? undefined,
    limits: fields.get('limits', field.list(field.object(readLimit))),
    budgets: fields.get('budgets', field.list(field.object(readBudget))),
    routes: fields.optional('routes', routes) ?? undefined,
    learned: fields.optional('learned', field.string) ?? undefined,
    jobs: fields.optional('jobs', field.list(field.object(readJobKind))) ?? undefined,
  };
}

function readText(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch {
    throw new InvalidStateError('is corrupt: it is neither UTF-8 nor UTF-16');
  }
}

/** Caches hand back text or bytes, and some encode what was text already. */
export function decodeState(input: unknown): unknown {
  const bytes = toBytes(input);
  let value = bytes ? readText(bytes) : input;
  for (let layers = 0; typeof value === 'string' && layers < 2; layers++) {
    const text = value.trim();
    // A file that was created and never written.
    if (text === '') return undefined;
    if (text.includes('\0')) {
      throw new InvalidStateError('is UTF-16 that was read as UTF-8: pass the bytes instead');
    }
    try {
      value = JSON.parse(text);
    } catch (error) {
      // The parser's message would quote the text, which may be some other, secret cache entry.
      const where = / at position \d+/.exec((error as Error).message)?.[0] ?? '';
      throw new InvalidStateError(`is corrupt: it is not valid JSON${where}`);
    }
  }
  return value;
}

/** Gives nothing for a cache miss. @throws InvalidStateError */
export function parseState(input: unknown): ParsedState | undefined {
  const value = decodeState(input);
  if (value === null || value === undefined) return undefined;
  if (!isRecord(value)) {
    throw new InvalidStateError(`is corrupt: it should be an object, got ${describeValue(value)}`);
  }
  if (isPlainObject(value) && Object.keys(value).length === 0) return undefined;
  try {
    return readState(new Fields(value, 'state'));
  } catch (error) {
    const issue = error instanceof InvalidResponseError ? error.issues[0] : undefined;
    throw issue ? new InvalidStateError(`is corrupt: ${issue.path} ${issue.message}`) : error;
  }
}
