import { field } from 'paceline';
import { defineKind, DriftstackApiError } from './driftstack-error';

/** 410: the session has ended. */
export class SessionDestroyedError extends DriftstackApiError {
  static {
    defineKind(this, 'SessionDestroyedError');
  }
}

/** 504: the browser did not finish in time. */
export class SessionTimeoutError extends DriftstackApiError {
  static {
    defineKind(this, 'SessionTimeoutError');
  }

  /** How long the server waited. */
  readonly timeoutMs: number | undefined = this.extension('timeout_ms', field.number);
}

/** 502: the browser driver failed. */
export class DriverError extends DriftstackApiError {
  static {
    defineKind(this, 'DriverError');
  }
}

/** 503: this deployment has no driver for the operation. */
export class DriverNotIntegratedError extends DriverError {
  static {
    defineKind(this, 'DriverNotIntegratedError');
  }
}

/** 409: another session has the profile open. */
export class ProfileInUseError extends DriftstackApiError {
  static {
    defineKind(this, 'ProfileInUseError');
  }

  /** That session. */
  readonly activeSessionId: string | undefined = this.extension('active_session_id', field.string);
}

/** 422: the proxy failed the server's check. */
export class ProxyValidationFailedError extends DriftstackApiError {
  static {
    defineKind(this, 'ProxyValidationFailedError');
  }

  /** Why it failed. */
  readonly reason: string | undefined = this.extension('reason', field.string);
}

/** 409: another client took control of the session first. */
export class PairModeConflictError extends DriftstackApiError {
  static {
    defineKind(this, 'PairModeConflictError');
  }

  /** That client. */
  readonly winnerClientId: string | undefined = this.extension('winner_client_id', field.string);
}

/** 409: pair mode cannot make this change from its present state. */
export class PairModeStateInvalidTransitionError extends DriftstackApiError {
  static {
    defineKind(this, 'PairModeStateInvalidTransitionError');
  }

  /** The present state. */
  readonly from: string | undefined = this.extension('from', field.string);
  /** The change that was asked for. */
  readonly transition: string | undefined = this.extension('transition', field.string);
}
