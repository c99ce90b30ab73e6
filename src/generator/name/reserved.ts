// Names that generated code cannot give to anything of the description's.
import { CoreService } from '../../core/core-service';
import { ApiResource } from '../../openapi/resource';

const words = (text: string): string[] => text.trim().split(/\s+/);

function membersOf(prototype: object | null): string[] {
  if (!prototype) return [];
  const parent = Object.getPrototypeOf(prototype) as object | null;
  return [...Object.getOwnPropertyNames(prototype), ...membersOf(parent)];
}

/** What an SDK passes on from Paceline, so that its users need import nothing else. */
export const PASSED_ON = words(`
  ApiError AuthError ConflictError ForbiddenError NotFoundError RateLimitError SdkError ServerError
  TimeoutError TransportError ValidationError openFile`);

/** What generated code may import, by entry point. */
export const IMPORTS = {
  paceline: {
    values: words('CoreService defineDto field path toBody'),
    types: words(`
      ApiKey CallOptions FieldType Input Job OpenEnum PagedList ServerSentEvent VendorOptions`),
  },
  'paceline/oauth': { values: ['createOAuthPlugin'], types: ['OAuthPluginOptions'] },
  'paceline/openapi': {
    values: words('ApiResource styled styledPath withApiDefaults'),
    types: words('ApiDefaults BasicCredentials BinaryInput JobCallOptions'),
  },
};

const imported = Object.values(IMPORTS).flatMap(({ values, types }) => [...values, ...types]);

export const RESERVED_TYPES: ReadonlySet<string> = new Set([
  ...imported,
  ...PASSED_ON,
  ...words(`
    Array AsyncIterable BigInt Blob Boolean Date DEFAULTS Error Function Infinity JSON Map Math NaN
    Number Object Omit Promise Record Reflect RegExp Set String Symbol Uint8Array WeakMap WeakSet`),
]);

export const RESERVED_ARGUMENTS: ReadonlySet<string> = new Set([
  ...imported,
  ...words(`
    body options params arguments await break case catch class const continue debugger default
    delete do else enum eval export extends false finally for function if implements import in
    instanceof interface let new null package private protected public return static super switch
    this throw true try typeof undefined var void while with yield`),
]);

export const RESERVED_PROPERTIES: ReadonlySet<string> = new Set([
  ...['toJSON', '~shape'],
  ...membersOf(Object.prototype),
]);

/** A method `then` would make `await` call it. */
export const RESERVED_METHODS: ReadonlySet<string> = new Set([
  ...['then', 'service'],
  ...membersOf(ApiResource.prototype),
]);

export const RESERVED_RESOURCES: ReadonlySet<string> = new Set([
  'then',
  ...membersOf(CoreService.prototype),
]);
