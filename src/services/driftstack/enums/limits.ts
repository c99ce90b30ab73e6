/** An account's plan. */
export enum AccountTier {
  /** The lowest tier. It cannot create keys. */
  Free = 'free',
  /** The published reference's name for `free`. */
  TrialPack = 'trial_pack',
  /** Manual use by one person. */
  SoloManual = 'solo_manual',
  /** Manual use by a team. */
  TeamManual = 'team_manual',
  /** Manual use by an agency. */
  AgencyManual = 'agency_manual',
  /** The smallest API plan. */
  ApiStarter = 'api_starter',
  /** The middle API plan. */
  ApiBuilder = 'api_builder',
  /** The largest API plan. */
  ApiScale = 'api_scale',
  /** The highest tier. */
  Enterprise = 'enterprise',
}

/** The server's token buckets that this service draws on. */
export enum BucketKey {
  /** Every call but `sessions.create`. */
  Global = 'global',
  /** `sessions.create`. */
  SessionsCreate = 'sessions:create',
}

/** Where a bucket's figures come from. */
export enum BucketSource {
  /** The tier table. */
  TierDefault = 'tier_default',
  /** Driftstack has set them for this account. */
  Override = 'override',
}
