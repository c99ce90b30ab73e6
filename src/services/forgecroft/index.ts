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

export { ActionScope } from './enums/action-scope';
export { Capability } from './enums/capability';
export { PrincipalType } from './enums/principal-type';
export { ScopeType } from './enums/scope-type';
export { Verb } from './enums/verb';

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
} from './rules/permissions';
export { SCOPE_PRESETS } from './rules/presets';

export type { OpenEnum } from 'paceline';
export type { CallOptions } from 'paceline';
