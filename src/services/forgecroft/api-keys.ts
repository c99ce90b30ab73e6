import { check, field, path, type CallOptions, type CoreService } from 'paceline';
import { apiKeyInfo, apiKeyInfoIfAny, type ApiKeyInfo } from './dto/api-key-info';
import { CreatedApiKey } from './dto/created-api-key';
import { wrappedList } from './dto/envelope';
import { KeyRotation } from './key-rotation';
import {
  checkCreateParams,
  checkKeyChanges,
  toRequestBody,
  type CreateApiKeyParams,
  type KeyChanges,
  type KeySpec,
} from './params';
import { replacementFor } from './replacement';
import { checkStaleOptions, isStale, type StaleOptions } from './rules/age';

function keyPath(id: string): string {
  check.text(id, 'id');
  return path`/api-keys/${id}`;
}

/** The organization's API keys. */
export class ApiKeysResource {
  readonly #service: CoreService;

  /** @internal */
  constructor(service: CoreService) {
    this.#service = service;
  }

  /** Creates a key. It is not sent again after an unclear outcome. */
  async create(params: CreateApiKeyParams, options?: CallOptions): Promise<CreatedApiKey> {
    checkCreateParams(params);
    return this.#mint(params, options);
  }

  /** Every key. Needs `api_keys:read`. */
  list(options?: CallOptions): Promise<ApiKeyInfo[]> {
    return this.#service.get('/api-keys', { ...options, parse: wrappedList(apiKeyInfo) });
  }

  /** The keys that were never used, or not for 90 days. */
  async listStale(stale: StaleOptions = {}, options?: CallOptions): Promise<ApiKeyInfo[]> {
    checkStaleOptions(stale, '');
    return (await this.list(options)).filter((key) => isStale(key, stale));
  }

  /** One key. Only an admin or the key's creator may see it. */
  async get(id: string, options?: CallOptions): Promise<ApiKeyInfo> {
    return this.#service.get(keyPath(id), { ...options, parse: apiKeyInfo });
  }

  /** Blocks a key until it is resumed. Gives the key if the server's reply describes it. */
  suspend(id: string, options?: CallOptions): Promise<ApiKeyInfo | null> {
    return this.#setSuspended(id, true, options);
  }

  /** Lifts a suspension. Gives the key if the server's reply describes it. */
  resume(id: string, options?: CallOptions): Promise<ApiKeyInfo | null> {
    return this.#setSuspended(id, false, options);
  }

  /** Revokes a key for good. Needs `api_keys:write`. */
  async delete(id: string, options?: CallOptions): Promise<void> {
    await this.#service.delete(keyPath(id), options);
  }

  /**
   * Creates a key like the given one. The old key stays until you call `confirm`.
   *
   * @example
   * ```ts
   * const rotation = await forgecroft.apiKeys.rotate(id);
   * await deploy(rotation.newKey.key);
   * await rotation.confirm();
   * ```
   */
  async rotate(id: string, changes: KeyChanges = {}, options?: CallOptions): Promise<KeyRotation> {
    checkKeyChanges(changes, 'changes');
    const oldKey = await this.get(id, { ...options, cache: false });
    const newKey = await this.#mint(replacementFor(oldKey, changes), options);
    return new KeyRotation(oldKey, newKey, this.delete.bind(this));
  }

  #mint(spec: KeySpec, options?: CallOptions): Promise<CreatedApiKey> {
    const body = toRequestBody(spec);
    return this.#service.post('/api-keys', body, {
      ...options,
      // After the caller's options: no idempotency key is documented, so none makes a repeat safe.
      idempotent: false,
      cache: false,
      parse: field.object((reply) => new CreatedApiKey(reply, body)),
    });
  }

  async #setSuspended(
    id: string,
    suspended: boolean,
    options?: CallOptions,
  ): Promise<ApiKeyInfo | null> {
    // It sets a state, so a repeat is harmless, and a leaked key must not survive one 502.
    const request = { ...options, idempotent: true, parse: apiKeyInfoIfAny };
    return this.#service.patch(keyPath(id), { suspended }, request);
  }
}
