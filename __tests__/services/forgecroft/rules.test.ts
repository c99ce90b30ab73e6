import fc from 'fast-check';
import {
  ActionScope,
  allows,
  canCreateKey,
  Capability,
  findEscalations,
  isExpired,
  isLegacyKey,
  isStale,
  reaches,
  SCOPE_PRESETS,
  Verb,
} from 'paceline/forgecroft';

const PERMISSIONS = [...Object.values(Capability), ...Object.values(Verb)];
const READS = ['api_keys:read', 'members:read', 'billing:read', 'read'];
const WRITES = ['vcs:write', 'credentials:write', 'trigger', 'apply', 'approve'];
const ADMINS = ['api_keys:write', 'members:write', 'admin'];
const key = (actionScope, ...scopes) => ({ actionScope, scopes });

test.each([
  [key('admin', 'api_keys:read'), ['api_keys:read']],
  [key('read', 'trigger'), []],
  [key('write', 'trigger', 'read'), ['trigger', 'read']],
  [key('read'), READS],
  [key('write'), [...READS, ...WRITES]],
  [{ actionScope: 'admin' }, [...READS, ...WRITES, ...ADMINS]],
  [key('novel', 'read'), []],
])('%j allows exactly %j', (grant, expected) => {
  expect(PERMISSIONS.filter((name) => allows(grant, name)).sort()).toEqual([...expected].sort());
});

test.each(['audit:export', 'constructor'])('the unknown permission %s needs admin', (name) => {
  expect([allows(key('write', name), name), allows(key('admin', name), name)]).toEqual([
    false,
    true,
  ]);
});

test('only a key with no scopes at all is legacy', () => {
  expect([{}, { scopes: [] }, { scopes: ['read'] }].map(isLegacyKey)).toEqual([true, true, false]);
});

test.each([
  [{ scopeType: 'org' }, {}, true],
  [{ scopeType: 'project', scopeId: 'p1' }, { projectId: 'p1', workspaceId: 'w1' }, true],
  [{ scopeType: 'project', scopeId: 'p1' }, { projectId: 'p2' }, false],
  [{ scopeType: 'workspace', scopeId: 'w1' }, { workspaceId: 'w1' }, true],
  [{ scopeType: 'workspace', scopeId: 'w1' }, { projectId: 'w1' }, false],
  [{ scopeType: 'project' }, {}, false],
  [{ scopeType: 'novel', scopeId: 'w1' }, { workspaceId: 'w1' }, false],
])('%j reaches %j: %s', (reach, target, expected) => {
  expect(reaches(reach, target)).toBe(expected);
});

describe('escalation', () => {
  const at = (scopeType, scopeId?) => ({ ...key('write', 'read'), scopeType, scopeId });

  test.each([
    [key('admin', 'read', 'apply'), key('write', 'read'), []],
    [key('read'), key('admin'), []],
    [key('admin', ...PERMISSIONS), key('read'), [{ kind: 'legacy' }]],
    [key('admin', 'read'), key('read', 'read', 'apply'), [{ kind: 'scope', scope: 'apply' }]],
    [key('write', 'read'), key('admin', 'read'), [{ kind: 'action' }]],
    [key('admin', 'read'), key('novel', 'read'), [{ kind: 'action' }]],
    [at('org'), at('workspace', 'w1'), []],
    [at('project', 'p1'), at('project', 'p1'), []],
    [at('project', 'p1'), at('workspace', 'w1'), []],
    [at('project', 'p1'), at('project', 'p2'), [{ kind: 'reach' }]],
    [at('project', 'p1'), at('org'), [{ kind: 'reach' }]],
    [at('workspace', 'w1'), at('project', 'p1'), [{ kind: 'reach' }]],
  ])('from %j to %j is %j', (parent, child, expected) => {
    expect(findEscalations(parent, child)).toEqual(expected);
  });

  test('creating a key also takes api_keys:write', () => {
    const child = key('read', 'read');
    expect(canCreateKey(key('admin', 'read', 'api_keys:write'), child)).toBe(true);
    expect(canCreateKey(key('admin', 'read'), child)).toBe(false);
  });

  test('a child that may be created can do nothing that its parent cannot', () => {
    const grant = (maxLength) =>
      fc.record({
        actionScope: fc.constantFrom(...Object.values(ActionScope)),
        scopes: fc.subarray(PERMISSIONS, { maxLength }),
      });
    const property = fc.property(grant(PERMISSIONS.length), grant(3), (parent, child) => {
      fc.pre(canCreateKey(parent, child));
      return PERMISSIONS.every((name) => !allows(child, name) || allows(parent, name));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe('age', () => {
  const nowMs = Date.parse('2026-04-01T00:00:00Z');

  test.each([
    [null, undefined, true],
    ['2026-01-01T00:00:00Z', undefined, false],
    ['2025-12-31T23:59:59.999Z', undefined, true],
    ['2026-03-01T00:00:00Z', 30, true],
  ])('last used at %s, with a limit of %s days, is stale: %s', (usedAt, unusedForDays, stale) => {
    expect(isStale({ lastUsedAt: usedAt && new Date(usedAt) }, { nowMs, unusedForDays })).toBe(
      stale,
    );
  });

  test('a key is expired from its expiry on', () => {
    const expiries = [null, new Date(nowMs + 1), new Date(nowMs)];
    expect(expiries.map((expiresAt) => isExpired({ expiresAt }, nowMs))).toEqual([
      false,
      false,
      true,
    ]);
  });
});

test('the presets are the recommended scopes', () => {
  expect(SCOPE_PRESETS).toEqual({
    ci: ['trigger', 'read'],
    deploy: ['trigger', 'apply', 'read'],
    approvalBot: ['approve', 'read'],
    dashboard: ['read'],
    fullAutomation: ['trigger', 'apply', 'approve', 'read'],
  });
});
