/** How much a key may do. Each level includes those before it. */
export enum ActionScope {
  /** Look, and change nothing. */
  READ = 'read',
  /** Also create, update and start runs. */
  WRITE = 'write',
  /** Also manage members and keys. */
  ADMIN = 'admin',
}

/** A part of the API that a scoped key must name to use. */
export enum Capability {
  /** See keys. */
  API_KEYS_READ = 'api_keys:read',
  /** Create, suspend and delete keys. */
  API_KEYS_WRITE = 'api_keys:write',
  /** See members. */
  MEMBERS_READ = 'members:read',
  /** Change members. */
  MEMBERS_WRITE = 'members:write',
  /** Change version-control integrations. */
  VCS_WRITE = 'vcs:write',
  /** Change credential configurations. */
  CREDENTIALS_WRITE = 'credentials:write',
  /** See the state of billing. */
  BILLING_READ = 'billing:read',
}

/** Whom the audit trail names for what a key does. */
export enum PrincipalType {
  /** The organization, as for a service account. */
  ORG = 'org',
  /** One person. */
  USER = 'user',
  /** A team. */
  TEAM = 'team',
}

/** Where a key may act. */
export enum ScopeType {
  /** Anywhere in the organization. */
  ORG = 'org',
  /** In one project, its workspaces included. */
  PROJECT = 'project',
  /** In one workspace. */
  WORKSPACE = 'workspace',
}

/** An operation on runs that a scoped key must name to use. */
export enum Verb {
  /** Start a plan. */
  TRIGGER = 'trigger',
  /** Apply a finished plan. */
  APPLY = 'apply',
  /** Accept or turn down a run. */
  APPROVE = 'approve',
  /** See workspaces and runs. */
  READ = 'read',
  /** Change a workspace's settings. */
  ADMIN = 'admin',
}
