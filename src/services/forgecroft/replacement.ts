import { ConfigurationError } from 'paceline';
import type { ApiKeyInfo } from './dto/api-key-info';
import { ScopeType } from './enums';
import type { KeyChanges, KeySpec } from './params';
import { DAY_MS } from './rules/age';
import type { Permission } from './rules/permissions';

/** Reading silence as "no scopes" would replace a narrow key with an unrestricted one. */
function scopesOf(key: ApiKeyInfo): readonly Permission[] {
  if ('scopes' in key.raw) return key.scopes;
  throw new ConfigurationError(
    'changes.scopes',
    "is needed, as the server did not give the old key's scopes; pass [] for a legacy key",
  );
}

function lifetimeDaysOf({ createdAt, expiresAt }: ApiKeyInfo): number | undefined {
  if (!expiresAt) return undefined;
  if (createdAt)
    return Math.max(1, Math.round((expiresAt.getTime() - createdAt.getTime()) / DAY_MS));
  throw new ConfigurationError(
    'changes.expiresInDays',
    'is needed, as the old key expires and the server did not say when it was created',
  );
}

/** A key with the name, permissions, owner and lifetime of `old`, but for `changes`. */
export function replacementFor(old: ApiKeyInfo, changes: KeyChanges): KeySpec {
  return {
    name: changes.name ?? old.name,
    scopeType: old.scopeType,
    scopeId: old.scopeType === `${ScopeType.ORG}` ? undefined : (old.scopeId ?? undefined),
    actionScope: old.actionScope,
    scopes: changes.scopes ?? scopesOf(old),
    expiresInDays: changes.expiresInDays ?? lifetimeDaysOf(old),
    principalType: old.principalType ?? undefined,
    principalId: old.principalId ?? undefined,
    extra: changes.extra,
  };
}
