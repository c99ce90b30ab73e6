/**
 * Forgecroft's API keys, and the rules for what a key may do.
 * @module paceline/forgecroft
 */
export type { ApiKeysResource } from './api-keys';
export { KeySuspendedError } from './errors';
export { ForgecroftService, type ForgecroftOptions } from './forgecroft-service';
export { KeyRotation } from './key-rotation';
export type { CreateApiKeyParams, KeyChanges } from './params';

export { ApiKeyInfo } from './dto/api-key-info';
export { CreatedApiKey } from './dto/created-api-key';
export { Identity } from './dto/identity';

export { ActionScope, Capability, PrincipalType, ScopeType, Verb } from './enums';

export { isExpired, isStale, type StaleOptions } from './rules/age';
export { canCreateKey, findEscalations, type Escalation } from './rules/escalation';
export {
  allows,
  isLegacyKey,
  reaches,
  requiredAction,
  type Grant,
  type Permission,
  type Reach,
  type Target,
  SCOPE_PRESETS,
} from './rules/permissions';

export type { OpenEnum } from 'paceline';
export type { CallOptions } from 'paceline';
