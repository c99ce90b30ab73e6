/** What an access token may be granted. */
export enum OAuthScope {
  /** Reading. */
  READ = 'read',
  /** Changing hoppers and their settings. */
  MANAGE = 'manage',
  /** `buy`, `sell` and `panic`. */
  TRADE = 'trade',
  /** The account's profile. */
  USER = 'user',
  /** Notifications. */
  NOTIFICATIONS = 'notifications',
}
