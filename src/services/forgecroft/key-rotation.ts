import { ConfigurationError, NotFoundError, type CallOptions } from 'paceline';
import type { ApiKeyInfo } from './dto/api-key-info';
import type { CreatedApiKey } from './dto/created-api-key';

type Ending = 'confirm' | 'cancel';
type DeleteKey = (id: string, options?: CallOptions) => Promise<void>;

/** A rotation under way. Both keys exist until you confirm or cancel it. */
export class KeyRotation {
  /** The key to be replaced. */
  readonly oldKey: ApiKeyInfo;
  /** Its replacement, with the secret to deploy. */
  readonly newKey: CreatedApiKey;
  readonly #deleteKey: DeleteKey;
  #ending: Ending | undefined;
  #ended = false;

  /** @internal */
  constructor(oldKey: ApiKeyInfo, newKey: CreatedApiKey, deleteKey: DeleteKey) {
    this.oldKey = oldKey;
    this.newKey = newKey;
    this.#deleteKey = deleteKey;
  }

  /** Says that the new key is deployed, and deletes the old one. Call it again if it fails. */
  confirm(options?: CallOptions): Promise<void> {
    return this.#end('confirm', this.oldKey, options);
  }

  /** Deletes the new key and keeps the old one. Call it again if it fails. */
  cancel(options?: CallOptions): Promise<void> {
    return this.#end('cancel', this.newKey, options);
  }

  async #end(ending: Ending, { id }: ApiKeyInfo, options?: CallOptions): Promise<void> {
    // The first choice stands even if its request fails, because the key may be gone all the same.
    this.#ending ??= ending;
    if (this.#ending !== ending) {
      throw new ConfigurationError(
        `${ending}()`,
        `cannot follow ${this.#ending}(): it could leave neither key`,
      );
    }
    if (this.#ended) return;
    try {
      await this.#deleteKey(id, options);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
    }
    this.#ended = true;
  }
}
