import { Capability, ScopeType } from '../enums';
import {
  allows,
  includesAction,
  isLegacyKey,
  type Grant,
  type Permission,
  type Reach,
} from './permissions';

/** One way in which a child key would hold more than its parent. */
export type Escalation =
  | {
      /** It would have no scopes, a higher action scope, or act where its parent cannot. */
      kind: 'legacy' | 'action' | 'reach';
    }
  | {
      /** It would have a scope that its parent lacks. */
      kind: 'scope';
      /** That scope. */
      scope: Permission;
    };

/** Keys do not say which project a workspace is in, so that case is left to the server. */
function leavesReach(parent: Partial<Reach>, child: Partial<Reach>): boolean {
  if (!parent.scopeType || !child.scopeType || parent.scopeType === `${ScopeType.ORG}`)
    return false;
  if (parent.scopeType === child.scopeType) return parent.scopeId !== child.scopeId;
  return (
    parent.scopeType !== `${ScopeType.PROJECT}` || child.scopeType !== `${ScopeType.WORKSPACE}`
  );
}

/** Each way in which `child` would exceed `parent`. A legacy parent may create any key. */
export function findEscalations(
  parent: Grant & Partial<Reach>,
  child: Grant & Partial<Reach>,
): Escalation[] {
  if (isLegacyKey(parent)) return [];
  const found: Escalation[] = [];
  if (isLegacyKey(child)) found.push({ kind: 'legacy' });
  for (const scope of new Set(child.scopes)) {
    if (!parent.scopes?.includes(scope)) found.push({ kind: 'scope', scope });
  }
  if (!includesAction(parent.actionScope, child.actionScope)) found.push({ kind: 'action' });
  if (leavesReach(parent, child)) found.push({ kind: 'reach' });
  return found;
}

/** Whether `parent` may create keys at all, and `child` would not exceed it. */
export function canCreateKey(
  parent: Grant & Partial<Reach>,
  child: Grant & Partial<Reach>,
): boolean {
  return allows(parent, Capability.API_KEYS_WRITE) && findEscalations(parent, child).length === 0;
}
