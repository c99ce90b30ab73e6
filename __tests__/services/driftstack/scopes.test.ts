import { ConfigurationError } from 'paceline';
import { ApiKeyScope, canCall, hasScope, SCOPE_PRESETS } from 'paceline/driftstack';

const ALL = Object.values(ApiKeyScope);
const scopesOf = (verb, ...resources) => resources.map((resource) => `${verb}:${resource}`);
const READS = scopesOf('read', 'sessions', 'profiles', 'webhooks', 'api-keys', 'billing', 'audit');
const WRITES = scopesOf('write', 'sessions', 'profiles', 'webhooks');
const ADMINS = scopesOf('admin', 'profiles', 'webhooks', 'api-keys', 'billing');

/** What each scope meets beside itself. */
const ON_SERVER = {
  read: READS,
  write: WRITES,
  admin: ['account_owner', ...ADMINS],
  account_owner: ['read', 'write', ...READS, ...WRITES, ...ADMINS],
};
const AS_PUBLISHED = {
  ...ON_SERVER,
  write: ['read', ...READS, ...WRITES],
  admin: [...ON_SERVER.admin, 'driftstack_internal_admin'],
  'write:sessions': ['read:sessions'],
  'write:profiles': ['read:profiles'],
  'write:webhooks': ['read:webhooks'],
};

it('knows the 19 scopes', () => {
  const broad = [
    'read',
    'write',
    'admin',
    'account_owner',
    'driftstack_internal_admin',
    'gui_control',
  ];
  expect([...ALL].sort()).toEqual([...broad, ...READS, ...WRITES, ...ADMINS].sort());
});

it('has a preset for each use', () => {
  expect(SCOPE_PRESETS).toEqual({
    ci: ['read:sessions', 'write:sessions'],
    production: ['read', 'write'],
    backup: ['read', 'read:audit'],
    webhookSigning: [],
    dashboard: ['account_owner'],
  });
});

describe.each([
  [undefined, AS_PUBLISHED],
  [{ strict: true }, ON_SERVER],
])('hasScope with %j', (options, table) => {
  it.each(ALL)('lets %s meet just what the table says', (granted) => {
    const met = ALL.filter((required) => hasScope([granted], required, options));
    expect(met.sort()).toEqual([granted, ...(table[granted] ?? [])].sort());
  });

  it('takes any of several scopes, and new ones by their verb', () => {
    expect(hasScope(['gui_control', 'read'], 'read:recordings', options)).toBe(true);
    expect(hasScope(['read', 'account_owner'], 'readers', options)).toBe(false);
    expect(hasScope([], 'read', options)).toBe(false);
  });
});

it.each([
  ['account_owner', 'apiKeys.rotate', true, true],
  ['admin:api-keys', 'apiKeys.create', true, false],
  ['admin:api-keys', 'sessions.create', false, false],
  ['write', 'apiKeys.revoke', false, false],
  ['write:sessions', 'sessions.iterate', true, false],
  ['read:sessions', 'account.rateLimits', false, false],
])('canCall with %s, for %s', (scope, method, published, strict) => {
  expect(canCall([scope], method)).toBe(published);
  expect(canCall([scope], method, { strict: true })).toBe(strict);
});

it.each([
  () => hasScope('read:sessions', 'read'),
  () => hasScope(['read'], undefined),
  () => hasScope(['read'], 'read', true),
  () => canCall(['read'], 'sessions.pause'),
])('refuses bad arguments (%#)', (check) => {
  expect(check).toThrow(ConfigurationError);
});
