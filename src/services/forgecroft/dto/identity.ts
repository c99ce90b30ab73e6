import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { ActionScope, PrincipalType, ScopeType } from '../enums';
import type { Permission } from '../rules/permissions';
import { layersOf } from './envelope';

/** The key that a service is using. The reply is undocumented, so any field may be null. */
export class Identity extends Dto {
  /** The key's id, for `apiKeys.get`. */
  readonly keyId: string | null;
  /** The key's name. */
  readonly name: string | null;
  /** Its organization. */
  readonly orgId: string | null;
  /** Where it may act. */
  readonly scopeType: OpenEnum<ScopeType> | null;
  /** The project or workspace that it is tied to. */
  readonly scopeId: string | null;
  /** How much it may do. */
  readonly actionScope: OpenEnum<ActionScope> | null;
  /** Its capabilities and verbs. Empty for a legacy key, and null if the server does not say. */
  readonly scopes: readonly Permission[] | null;
  /** The kind of owner that the audit trail names. */
  readonly principalType: OpenEnum<PrincipalType> | null;
  /** That user or team. */
  readonly principalId: string | null;

  constructor(body: Fields) {
    super(body);
    const layers = layersOf(body).reverse();
    const holderOf = (name: string): Fields => layers.find(({ raw }) => name in raw) ?? body;
    const text = (name: string): string | null => holderOf(name).optional(name, field.string);

    this.keyId = text('key_id') ?? text('api_key_id') ?? text('id');
    this.name = text('key_name') ?? text('name');
    this.orgId = text('org_id');
    this.scopeType = text('scope_type');
    this.scopeId = text('scope_id');
    this.actionScope = text('action_scope');
    this.scopes = holderOf('scopes').optional('scopes', field.list(field.string));
    this.principalType = text('principal_type');
    this.principalId = text('principal_id');
  }
}
