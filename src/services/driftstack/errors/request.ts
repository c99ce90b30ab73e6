import { field } from 'paceline';
import * as core from 'paceline';
import { defineKind, DriftstackApiError } from './driftstack-error';

/** 400: the request cannot be carried out, as with a malformed id. */
export class BadRequestError extends DriftstackApiError {
  static {
    defineKind(this, 'BadRequestError');
  }
}

const firstInvalidField = field.object((issues) => Object.keys(issues.at('fieldErrors').raw)[0]);

/** 400: the body or the query breaks a rule. */
export class ValidationError extends DriftstackApiError implements core.ValidationError {
  static {
    defineKind(this, 'ValidationError', core.ValidationError);
  }

  /** What is wrong, usually as `{ formErrors, fieldErrors }`. */
  readonly issues: unknown = this.extensions.issues;
  /** The first field that the server objected to. */
  readonly field: string | undefined = this.extension('issues', firstInvalidField);
}

/** 400: a one-time token is wrong or used up. */
export class InvalidAuthTokenError extends DriftstackApiError {
  static {
    defineKind(this, 'InvalidAuthTokenError');
  }
}

/** 404: there is no such resource. */
export class NotFoundError extends DriftstackApiError {
  static {
    defineKind(this, 'NotFoundError', core.NotFoundError);
  }
}

/** 409: the resource's state does not allow this. */
export class ConflictError extends DriftstackApiError {
  static {
    defineKind(this, 'ConflictError', core.ConflictError);
  }
}

/** 500: a fault in the server. A call that is safe to repeat is retried. */
export class InternalError extends DriftstackApiError {
  static {
    defineKind(this, 'InternalError', core.ServerError);
  }

  override retryable = true;
}

/** 503: this deployment does not offer the feature. */
export class FeatureUnavailableError extends DriftstackApiError {
  static {
    defineKind(this, 'FeatureUnavailableError');
  }
}
