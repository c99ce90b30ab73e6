/** Where a key may act. */
export enum ScopeType {
  /** Anywhere in the organization. */
  ORG = 'org',
  /** In one project, its workspaces included. */
  PROJECT = 'project',
  /** In one workspace. */
  WORKSPACE = 'workspace',
}
