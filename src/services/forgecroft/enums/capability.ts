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
