import { field, type OpenEnum } from 'paceline';
import * as core from 'paceline';
import type { ApiKeyScope } from '../enums/api-key-scope';
import { defineKind, DriftstackApiError } from './driftstack-error';

/** 401: the request has no key that works. Its subclasses say why. */
export class AuthError extends DriftstackApiError {
  static {
    defineKind(this, 'AuthError', core.AuthError);
  }
}

/** 401: there is no such key. */
export class InvalidKeyError extends AuthError {
  static {
    defineKind(this, 'InvalidKeyError');
  }
}

/** 401: the key was revoked. */
export class RevokedKeyError extends AuthError {
  static {
    defineKind(this, 'RevokedKeyError');
  }
}

/** 401: the key has expired, or its grace period after a rotation has ended. */
export class ExpiredKeyError extends AuthError {
  static {
    defineKind(this, 'ExpiredKeyError');
  }
}

/** 401: the email address or the password is wrong. */
export class InvalidCredentialsError extends AuthError {
  static {
    defineKind(this, 'InvalidCredentialsError');
  }
}

/** Tiers and team roles are quoted too, so the word "scope" must stand beside the name. */
const QUOTED_SCOPE = /"([\w:-]+)" scope|scope:? "([\w:-]+)"/i;

/** 403: the key, the tier or the team role does not allow this. */
export class ForbiddenError extends DriftstackApiError {
  static {
    defineKind(this, 'ForbiddenError', core.ForbiddenError);
  }

  /** The scope that the key lacks, where that is the cause. */
  readonly missingScope: OpenEnum<ApiKeyScope> | undefined;

  constructor(message: string, init: core.ApiErrorInit) {
    super(message, init);
    const [, before, after] = QUOTED_SCOPE.exec(this.detail ?? '') ?? [];
    this.missingScope = before ?? after;
  }
}

/** 403: the account's email address is not verified yet. */
export class EmailNotVerifiedError extends ForbiddenError {
  static {
    defineKind(this, 'EmailNotVerifiedError');
  }
}

/** 403: this needs a fresh second factor. */
export class MfaStepUpRequiredError extends ForbiddenError {
  static {
    defineKind(this, 'MfaStepUpRequiredError');
  }

  /** Why the last one will not do. */
  readonly reason: string | undefined = this.extension('reason', field.string);
}
