import { Fields, InvalidResponseError, redact } from 'paceline';
import { ApiKeyInfo } from './api-key-info';
import { layersOf, unwrap } from './envelope';

const SECRET = Symbol('secret');

const LIKELY_NAMES = ['key', 'raw_key', 'api_key', 'token', 'secret'];
/** Fields that can start as a key does without being one. */
const LOOKALIKE_NAME = /name|prefix|hint|preview/i;

/** The field's name is undocumented: take what looks like a key, or else a likely name. */
function findKey(body: Fields): string {
  const texts = layersOf(body)
    .flatMap(({ raw }) => Object.entries(raw))
    .filter((entry): entry is [string, string] => typeof entry[1] === 'string')
    .filter(([name, text]) => /^[^\s*]+$/.test(text) && !LOOKALIKE_NAME.test(name))
    .sort(([, a], [, b]) => b.length - a.length);
  const found =
    texts.find(([, text]) => text.startsWith('fc_live_')) ??
    texts.find(([name]) => LIKELY_NAMES.includes(name));
  if (found) return found[1];
  const issue = { path: 'response.key', message: 'should hold the new key (fc_live_…)' };
  throw new InvalidResponseError(
    `Unexpected response: ${issue.path} ${issue.message}. A key may have been created: list the keys and delete it`,
    { issues: [issue] },
  );
}

/** A new key, with the secret that the server shows only this once. */
export class CreatedApiKey extends ApiKeyInfo {
  /** Not `#private`, which a Proxy cannot reach. `inspect` cannot see into a closure. */
  declare private readonly [SECRET]: () => string;

  /**
   * @param body - The whole response, as the secret may lie beside the key's description.
   * @param requested - Stands in for what the response leaves out, so a terse one loses no secret.
   */
  constructor(body: Fields, requested: Readonly<Record<string, unknown>> = {}) {
    const key = findKey(body);
    super(new Fields(redact({ ...requested, ...unwrap(body).raw }, [key])));
    Object.defineProperty(this, SECRET, { value: () => key });
  }

  /** The secret. Store it now. It is absent from `inspect`, `toJSON`, spreads and `raw`. */
  get key(): string {
    return this[SECRET]();
  }
}
