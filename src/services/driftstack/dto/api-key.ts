import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { ApiKeyScope } from '../enums/api-key-scope';

const SECRET = Symbol('secret');

/** A key, without its secret. */
export class ApiKey extends Dto {
  /** `key_` and a UUID. */
  readonly id: string;
  /** The name that it was given. */
  readonly name: string;
  /** The start of the secret, which is safe to show. */
  readonly key_prefix: string;
  /** What it may do. */
  readonly scopes: readonly OpenEnum<ApiKeyScope>[];
  /** Null if it was never used. */
  readonly last_used_at: Date | null;
  /** Null unless it was revoked. */
  readonly revoked_at: Date | null;
  /** Null if it does not expire. */
  readonly expires_at: Date | null;
  /** When it was minted. */
  readonly created_at: Date;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.name = fields.get('name', field.string);
    this.key_prefix = fields.get('key_prefix', field.string);
    this.scopes = fields.get('scopes', field.list(field.string));
    this.last_used_at = fields.optional('last_used_at', field.date);
    this.revoked_at = fields.optional('revoked_at', field.date);
    this.expires_at = fields.optional('expires_at', field.date);
    this.created_at = fields.get('created_at', field.date);
  }
}

/** A new key, with the secret that the server shows only this once. */
export class CreatedApiKey extends ApiKey {
  /** Not `#private`, which a Proxy cannot reach. `inspect` cannot see into a closure. */
  declare private readonly [SECRET]: () => string;

  constructor(fields: Fields) {
    super(fields);
    const plaintext = fields.get('plaintext', field.string);
    Object.defineProperty(this, SECRET, { value: () => plaintext });
  }

  /** The secret. Store it now: `inspect`, JSON and copies of this object all leave it out. */
  get plaintext(): string {
    return this[SECRET]();
  }

  /** The object as the server sent it, but for the secret. */
  override get raw(): Readonly<Record<string, unknown>> {
    return { ...super.raw, plaintext: '[redacted]' };
  }
}

/** The key that a rotation minted. */
export class RotatedApiKey extends CreatedApiKey {
  /** The id of the key that it replaces. */
  readonly rotated_from: string;
  /** When the old key stops working: in 24 hours, or at its own expiry if that is sooner. */
  readonly grace_period_ends_at: Date;

  constructor(fields: Fields) {
    super(fields);
    this.rotated_from = fields.get('rotated_from', field.string);
    this.grace_period_ends_at = fields.get('grace_period_ends_at', field.date);
  }
}

/** All of an account's keys. */
export class ApiKeyList extends Dto {
  /** The keys, revoked ones included. */
  readonly data: readonly ApiKey[];

  constructor(fields: Fields) {
    super(fields);
    this.data = fields.get('data', field.list(field.dto(ApiKey)));
  }
}
