import { check, ConfigurationError, type Check, type OpenEnum } from 'paceline';
import { ActionScope, PrincipalType, ScopeType } from './enums';
import type { Permission } from './rules/permissions';

/** What a replacement may have in place of the old key's own. */
export interface KeyChanges {
  /** The key's name. */
  name?: string | undefined;
  /** Its capabilities and verbs. With none it is a legacy key, which has them all. */
  scopes?: readonly Permission[] | undefined;
  /** How long it works. A new key without this never expires. */
  expiresInDays?: number | undefined;
  /** Further fields of the request, by their names on the wire. */
  extra?: Readonly<Record<string, unknown>> | undefined;
}

/** A key to create. */
export interface CreateApiKeyParams extends KeyChanges {
  /** The key's name. */
  name: string;
  /** Where it may act. */
  scopeType: ScopeType | `${ScopeType}`;
  /** The project or workspace. An `org` key takes none. */
  scopeId?: string | undefined;
  /** How much it may do. */
  actionScope: ActionScope | `${ActionScope}`;
  /** The kind of owner that the audit trail names. */
  principalType?: PrincipalType | `${PrincipalType}` | undefined;
  /** That user or team. */
  principalId?: string | undefined;
}

/** Open where the parameters are not, as a replacement copies whatever the old key has. */
export interface KeySpec extends KeyChanges {
  scopeType: OpenEnum<ScopeType>;
  scopeId?: string;
  actionScope: OpenEnum<ActionScope>;
  principalType?: OpenEnum<PrincipalType>;
  principalId?: string;
}

const CHANGE_CHECKS: Record<keyof KeyChanges, Check> = {
  name: check.text,
  scopes: check.listOf(check.text),
  expiresInDays: check.positiveCount,
  extra: check.object,
};

const CREATE_CHECKS: Record<keyof CreateApiKeyParams, Check> = {
  ...CHANGE_CHECKS,
  scopeType: check.oneOf(...Object.values(ScopeType)),
  scopeId: check.text,
  actionScope: check.oneOf(...Object.values(ActionScope)),
  principalType: check.oneOf(...Object.values(PrincipalType)),
  principalId: check.text,
};

export const checkKeyChanges: Check = check.shape<KeyChanges>(CHANGE_CHECKS);

/** An unknown field is refused: a misspelt `scopes` would mint a key with every capability. */
export function checkCreateParams(params: CreateApiKeyParams): void {
  const required = ['name', 'scopeType', 'actionScope'];
  check.shape<CreateApiKeyParams>(CREATE_CHECKS, { required })(params, 'params');
  if (params.scopeType !== `${ScopeType.ORG}`) check.text(params.scopeId, 'params.scopeId');
  else if (params.scopeId !== undefined) {
    throw new ConfigurationError('params.scopeId', 'would not narrow an org key; change scopeType');
  }
}

export function toRequestBody(spec: KeySpec): Record<string, unknown> {
  const known = {
    name: spec.name,
    scope_type: spec.scopeType,
    scope_id: spec.scopeId,
    action_scope: spec.actionScope,
    scopes: spec.scopes,
    expires_in_days: spec.expiresInDays,
    principal_type: spec.principalType,
    principal_id: spec.principalId,
  };
  const given = Object.entries(known).filter(([, value]) => value !== undefined);
  return { ...spec.extra, ...Object.fromEntries(given) };
}
