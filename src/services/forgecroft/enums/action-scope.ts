/** How much a key may do. Each level includes those before it. */
export enum ActionScope {
  /** Look, and change nothing. */
  READ = 'read',
  /** Also create, update and start runs. */
  WRITE = 'write',
  /** Also manage members and keys. */
  ADMIN = 'admin',
}
