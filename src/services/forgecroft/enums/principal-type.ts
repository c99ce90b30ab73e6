/** Whom the audit trail names for what a key does. */
export enum PrincipalType {
  /** The organization, as for a service account. */
  ORG = 'org',
  /** One person. */
  USER = 'user',
  /** A team. */
  TEAM = 'team',
}
