import { Dto, field, type Fields, type FieldType, type OpenEnum } from 'paceline';
import type { ActionScope, PrincipalType, ScopeType } from '../enums';
import type { Permission } from '../rules/permissions';
import { unwrap } from './envelope';

/** The field's name is undocumented, so it is known by its form: `****` and the key's end. */
function findMaskedKey({ raw }: Fields): string | null {
  const isMasked = (name: string): boolean =>
    name !== 'name' && typeof raw[name] === 'string' && /^\w*\*{4,}[\w-]+$/.test(raw[name]);
  const name = Object.keys(raw).find(isMasked);
  return name ? String(raw[name]) : null;
}

/** What is known of a key, short of the key itself. */
export class ApiKeyInfo extends Dto {
  /** Its id. */
  readonly id: string;
  /** Its name. */
  readonly name: string;
  /** Its last characters, as in `****a1b2`. */
  readonly maskedKey: string | null;
  /** Where it may act. */
  readonly scopeType: OpenEnum<ScopeType>;
  /** The project or workspace that it is tied to. */
  readonly scopeId: string | null;
  /** How much it may do. */
  readonly actionScope: OpenEnum<ActionScope>;
  /** Its capabilities and verbs. Empty for a legacy key. */
  readonly scopes: readonly Permission[];
  /** The kind of owner that the audit trail names. */
  readonly principalType: OpenEnum<PrincipalType> | null;
  /** That user or team. */
  readonly principalId: string | null;
  /** Whether it is refused until it is resumed. */
  readonly suspended: boolean;
  /** When it was created. */
  readonly createdAt: Date | null;
  /** Its last successful request. Null if it has made none. */
  readonly lastUsedAt: Date | null;
  /** When it stops working. Null if it never does. */
  readonly expiresAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.name = fields.get('name', field.string);
    this.maskedKey = findMaskedKey(fields);
    this.scopeType = fields.get('scope_type', field.string);
    this.scopeId = fields.optional('scope_id', field.string);
    this.actionScope = fields.get('action_scope', field.string);
    this.scopes = fields.optional('scopes', field.list(field.string)) ?? [];
    this.principalType = fields.optional('principal_type', field.string);
    this.principalId = fields.optional('principal_id', field.string);
    this.suspended = fields.optional('suspended', field.boolean) ?? false;
    this.createdAt = fields.optional('created_at', field.date);
    this.lastUsedAt = fields.optional('last_used_at', field.date);
    this.expiresAt = fields.optional('expires_at', field.date);
  }
}

export const apiKeyInfo: FieldType<ApiKeyInfo> = field.object(
  (body) => new ApiKeyInfo(unwrap(body)),
);

/** For a change, which the server may confirm without describing the key. */
export const apiKeyInfoIfAny: FieldType<ApiKeyInfo | null> = (value, path) => {
  if ((value ?? '') === '') return null;
  return field.object((body) => {
    const fields = unwrap(body);
    return 'scope_type' in fields.raw ? new ApiKeyInfo(fields) : null;
  })(value, path);
};
