import { check, type OpenEnum } from 'paceline';
import { ApiKeyScope } from './enums/api-key-scope';

/** The scopes for each use that the published reference describes. */
export interface ScopePresets {
  /** A test runner: sessions and nothing else. */
  readonly ci: readonly ApiKeyScope[];
  /** An application: everything but managing the account. The default for a new key. */
  readonly production: readonly ApiKeyScope[];
  /** Backups: reading, the audit log included. */
  readonly backup: readonly ApiKeyScope[];
  /** No scopes. The published reference allows such a key, but the server refuses to mint one. */
  readonly webhookSigning: readonly ApiKeyScope[];
  /** A dashboard or an operator's tools: the whole account. */
  readonly dashboard: readonly ApiKeyScope[];
}

/** Scopes by use: `apiKeys.create({ name, scopes: SCOPE_PRESETS.ci })`. */
export const SCOPE_PRESETS: ScopePresets = {
  ci: [ApiKeyScope.ReadSessions, ApiKeyScope.WriteSessions],
  production: [ApiKeyScope.Read, ApiKeyScope.Write],
  backup: [ApiKeyScope.Read, ApiKeyScope.ReadAudit],
  webhookSigning: [],
  dashboard: [ApiKeyScope.AccountOwner],
};

/** Options of {@link hasScope} and {@link canCall}. */
export interface ScopeCheckOptions {
  /** Use the server's rule, which is narrower than the published reference's. Default false. */
  strict?: boolean | undefined;
}

/** A method of the service, as {@link canCall} names it. */
export type DriftstackMethod =
  | `apiKeys.${'create' | 'list' | 'rotate' | 'revoke'}`
  | `sessions.${'create' | 'list' | 'iterate' | 'get' | 'destroy'}`
  | 'account.rateLimits';

const SCOPE_BY_METHOD: Readonly<Record<DriftstackMethod, `${ApiKeyScope}`>> = {
  'apiKeys.create': 'account_owner',
  'apiKeys.list': 'read:api-keys',
  'apiKeys.rotate': 'account_owner',
  'apiKeys.revoke': 'account_owner',
  'sessions.create': 'write:sessions',
  'sessions.list': 'read:sessions',
  'sessions.iterate': 'read:sessions',
  'sessions.get': 'read:sessions',
  'sessions.destroy': 'write:sessions',
  'account.rateLimits': 'read',
};

/** The scopes that the server takes in place of `required`. The rule is not transitive. */
function serverSubstitutes(required: string): string[] {
  if (required === 'account_owner') return ['admin'];
  if (required === 'read' || required === 'write') return ['account_owner'];
  const verb = /^(read|write|admin):/.exec(required)?.[1];
  return verb ? [verb, 'account_owner'] : [];
}

/** Those that the published reference takes as well. */
function publishedSubstitutes(required: string): string[] {
  if (required === 'driftstack_internal_admin') return ['admin'];
  return /^read(:|$)/.test(required) ? ['write', required.replace('read', 'write')] : [];
}

const checkOptions = check.shape<ScopeCheckOptions>({ strict: check.flag });

/**
 * Whether a key with the `granted` scopes meets `required`. It is advice: the server decides.
 *
 * @example
 * ```ts
 * hasScope(['write'], 'read:sessions'); // true
 * hasScope(['write'], 'read:sessions', { strict: true }); // false
 * ```
 */
export function hasScope(
  granted: readonly OpenEnum<ApiKeyScope>[],
  required: OpenEnum<ApiKeyScope>,
  options: ScopeCheckOptions = {},
): boolean {
  check.listOf(check.text)(granted, 'granted');
  check.text(required, 'required');
  checkOptions(options, 'options');
  const accepted = [required, ...serverSubstitutes(required)];
  if (!options.strict) accepted.push(...publishedSubstitutes(required));
  return accepted.some((scope) => granted.includes(scope));
}

/** Whether a key with the `granted` scopes may call a method. It is advice: the server decides. */
export function canCall(
  granted: readonly OpenEnum<ApiKeyScope>[],
  method: DriftstackMethod,
  options: ScopeCheckOptions = {},
): boolean {
  check.oneOf(...Object.keys(SCOPE_BY_METHOD))(method, 'method');
  if (hasScope(granted, SCOPE_BY_METHOD[method], options)) return true;
  // The published reference lets this scope stand in for `account_owner`, but only on keys.
  return !options.strict && method.startsWith('apiKeys.') && granted.includes('admin:api-keys');
}
