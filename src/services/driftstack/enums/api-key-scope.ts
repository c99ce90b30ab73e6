/** What a key may do. */
export enum ApiKeyScope {
  /** Read any resource. */
  Read = 'read',
  /** Change any resource. On the server this does not include reading. */
  Write = 'write',
  /** The legacy name for owner-level access. */
  Admin = 'admin',
  /** Manage the account, its keys included. */
  AccountOwner = 'account_owner',
  /** For Driftstack's staff only. */
  DriftstackInternalAdmin = 'driftstack_internal_admin',
  /** For Driftstack's GUI client only. */
  GuiControl = 'gui_control',
  /** List and get sessions. */
  ReadSessions = 'read:sessions',
  /** Create and destroy sessions. */
  WriteSessions = 'write:sessions',
  /** Read profiles. */
  ReadProfiles = 'read:profiles',
  /** Create and delete profiles. */
  WriteProfiles = 'write:profiles',
  /** Administer profiles. */
  AdminProfiles = 'admin:profiles',
  /** Read webhook endpoints. */
  ReadWebhooks = 'read:webhooks',
  /** Create and delete webhook endpoints. */
  WriteWebhooks = 'write:webhooks',
  /** Administer webhooks. */
  AdminWebhooks = 'admin:webhooks',
  /** List keys. */
  ReadApiKeys = 'read:api-keys',
  /** Administer keys. The server asks for `account_owner` instead. */
  AdminApiKeys = 'admin:api-keys',
  /** Read invoices and the subscription. */
  ReadBilling = 'read:billing',
  /** Change the subscription. */
  AdminBilling = 'admin:billing',
  /** Read the audit log. */
  ReadAudit = 'read:audit',
}
