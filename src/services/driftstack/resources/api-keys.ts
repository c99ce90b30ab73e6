import {
  check,
  field,
  isRecord,
  path,
  type CallOptions,
  type CoreService,
  type OpenEnum,
} from 'paceline';
import { ApiKeyList, CreatedApiKey, RotatedApiKey } from '../dto/api-key';
import type { ApiKeyScope } from '../enums/api-key-scope';
import { SCOPE_PRESETS } from '../scopes';

/** What a key is created with. */
export interface CreateApiKeyParams {
  /** 1 to 120 characters. */
  name: string;
  /** What it may do. Repeats are dropped. Default: `read` and `write`. */
  scopes?: readonly OpenEnum<ApiKeyScope>[] | undefined;
  /** When it stops working, as a `Date` or in ISO 8601. Default: never. */
  expires_at?: Date | string | null | undefined;
}

/** What a rotation changes. */
export interface RotateApiKeyParams {
  /** The new key's name. Default: that of the old key. */
  name?: string | undefined;
}

// JSON writes an invalid Date as null, which would mint a key that never expires.
const instant = check.rule(
  'a valid Date or an ISO 8601 string',
  (value) =>
    (typeof value === 'string' || (isRecord(value) && 'toISOString' in value)) &&
    !Number.isNaN(Date.parse(value as string)),
);

const checkCreate = check.shape<CreateApiKeyParams>(
  {
    name: check.text,
    scopes: check.listOf(check.text),
    expires_at: check.or(instant, null),
  },
  { required: ['name'] },
);
const checkRotate = check.shape<RotateApiKeyParams>({ name: check.text });

/**
 * `client.apiKeys`. The server ignores `Idempotency-Key`, so a call that mints a key is never sent
 * again after an unclear outcome, whatever its options say.
 */
export class ApiKeysResource {
  readonly #service: CoreService;

  /** @internal */
  constructor(service: CoreService) {
    this.#service = service;
  }

  /** Mints a key. Its `plaintext` cannot be had again. Needs `account_owner`. */
  async create(params: CreateApiKeyParams, options?: CallOptions): Promise<CreatedApiKey> {
    checkCreate(params, 'params');
    const body = { ...params, scopes: [...new Set(params.scopes ?? SCOPE_PRESETS.production)] };
    return this.#service.post('/v1/api-keys', body, {
      ...options,
      idempotent: false,
      parse: field.dto(CreatedApiKey),
    });
  }

  /** Lists every key, revoked ones included. Needs `read:api-keys`. */
  async list(options?: CallOptions): Promise<ApiKeyList> {
    return this.#service.get('/v1/api-keys', { ...options, parse: field.dto(ApiKeyList) });
  }

  /**
   * Mints a key to replace another, which works on until `grace_period_ends_at`. Needs
   * `account_owner`.
   *
   * @example
   * ```ts
   * const next = await client.apiKeys.rotate(key.id);
   * await vault.write('driftstack', next.plaintext);
   * ```
   */
  async rotate(
    id: string,
    params: RotateApiKeyParams = {},
    options?: CallOptions,
  ): Promise<RotatedApiKey> {
    checkRotate(params, 'params');
    return this.#service.post(path`/v1/api-keys/${id}/rotate`, params, {
      ...options,
      idempotent: false,
      parse: field.dto(RotatedApiKey),
    });
  }

  /** Ends a key at once and for good. A repeat does no harm. Needs `account_owner`. */
  async revoke(id: string, options?: CallOptions): Promise<void> {
    await this.#service.delete(path`/v1/api-keys/${id}`, options);
  }
}
