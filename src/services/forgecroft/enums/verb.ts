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
