/** Where a session is in its life. */
export enum SessionStatus {
  /** The browser is starting. */
  Creating = 'creating',
  /** It can take a command. */
  Ready = 'ready',
  /** It is carrying out a command. */
  Busy = 'busy',
  /** It was ended. */
  Destroyed = 'destroyed',
  /** It failed. */
  Errored = 'errored',
}

/** What a session is for. */
export enum SessionPurpose {
  /** A customer's work. The default. */
  ProductionCustomer = 'production_customer',
  /** Internal to Driftstack. */
  CumulativeRigValidation = 'cumulative_rig_validation',
  /** Internal to Driftstack. */
  TestDomainProbe = 'test_domain_probe',
}

/** The kind of user that a session behaves as. */
export enum BehavioralProfile {
  /** An occasional user. */
  Casual = 'casual',
  /** The default. */
  Regular = 'regular',
  /** A practised user. */
  PowerUser = 'power_user',
}

/** How a session's QUIC traffic leaves. */
export enum QuicRoute {
  /** Through the proxy. */
  Proxy = 'proxy',
  /** Past the proxy. */
  Direct = 'direct',
  /** Not at all. */
  Disabled = 'disabled',
}
