import type { OpenEnum } from 'paceline';
import { ActionScope, Capability, ScopeType, Verb } from '../enums';

/** An entry of a key's `scopes`: a capability or a verb. */
export type Permission = OpenEnum<Capability | Verb>;

/** What a key may do. A key's DTO is one, and so are the parameters that create a key. */
export interface Grant {
  /** Its level. */
  readonly actionScope: OpenEnum<ActionScope>;
  /** Its capabilities and verbs. None makes it a legacy key. */
  readonly scopes?: readonly Permission[] | undefined;
}

/** Where a key may act. */
export interface Reach {
  /** The kind of resource that it is tied to. */
  readonly scopeType: OpenEnum<ScopeType>;
  /** That project or workspace. */
  readonly scopeId?: string | null | undefined;
}

/** Where a resource lies. For a workspace, give its project too. */
export interface Target {
  /** The project, or the workspace's project. */
  projectId?: string | undefined;
  /** The workspace. */
  workspaceId?: string | undefined;
}

const ACTION_LEVELS: readonly string[] = [ActionScope.READ, ActionScope.WRITE, ActionScope.ADMIN];

const ACTION_NEEDED: Readonly<Record<Capability | Verb, ActionScope>> = {
  [Verb.READ]: ActionScope.READ,
  [Capability.API_KEYS_READ]: ActionScope.READ,
  [Capability.MEMBERS_READ]: ActionScope.READ,
  [Capability.BILLING_READ]: ActionScope.READ,
  [Verb.TRIGGER]: ActionScope.WRITE,
  [Verb.APPLY]: ActionScope.WRITE,
  [Verb.APPROVE]: ActionScope.WRITE,
  [Capability.VCS_WRITE]: ActionScope.WRITE,
  [Capability.CREDENTIALS_WRITE]: ActionScope.WRITE,
  [Verb.ADMIN]: ActionScope.ADMIN,
  [Capability.API_KEYS_WRITE]: ActionScope.ADMIN,
  [Capability.MEMBERS_WRITE]: ActionScope.ADMIN,
};

/** The lowest action scope that can use a permission. An unknown permission needs `admin`. */
export function requiredAction(permission: Permission): ActionScope {
  return Object.hasOwn(ACTION_NEEDED, permission)
    ? ACTION_NEEDED[permission as Capability | Verb]
    : ActionScope.ADMIN;
}

/** A level that we do not know includes, and is included in, only itself. */
export function includesAction(held: string, needed: string): boolean {
  const level = ACTION_LEVELS.indexOf(needed);
  return held === needed || (level >= 0 && ACTION_LEVELS.indexOf(held) > level);
}

/** Whether a key has no scopes, so that its action scope alone limits it. */
export function isLegacyKey({ scopes = [] }: Pick<Grant, 'scopes'>): boolean {
  return scopes.length === 0;
}

/**
 * Whether both the action scope and the scopes of a key permit something.
 *
 * @example
 * ```ts
 * allows({ actionScope: 'read', scopes: ['trigger'] }, Verb.TRIGGER); // false
 * ```
 */
export function allows(key: Grant, permission: Permission): boolean {
  const isListed = key.scopes?.includes(permission) ?? false;
  return (
    (isLegacyKey(key) || isListed) && includesAction(key.actionScope, requiredAction(permission))
  );
}

/** Whether a resource lies where a key may act. */
export function reaches({ scopeType, scopeId }: Reach, target: Target): boolean {
  if (scopeType === `${ScopeType.ORG}`) return true;
  if (!scopeId) return false;
  if (scopeType === `${ScopeType.PROJECT}`) return scopeId === target.projectId;
  return scopeType === `${ScopeType.WORKSPACE}` && scopeId === target.workspaceId;
}

const preset = (...verbs: Verb[]): readonly Verb[] => Object.freeze(verbs);

/** The scopes that the vendor recommends for each use. */
export const SCOPE_PRESETS = Object.freeze({
  /** A pipeline that only plans. */
  ci: preset(Verb.TRIGGER, Verb.READ),
  /** A pipeline that plans and applies. */
  deploy: preset(Verb.TRIGGER, Verb.APPLY, Verb.READ),
  /** A bot that approves runs. */
  approvalBot: preset(Verb.APPROVE, Verb.READ),
  /** A dashboard. */
  dashboard: preset(Verb.READ),
  /** Every step of a run. */
  fullAutomation: preset(Verb.TRIGGER, Verb.APPLY, Verb.APPROVE, Verb.READ),
});
