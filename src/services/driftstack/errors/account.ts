import { field } from 'paceline';
import { defineKind, DriftstackApiError } from './driftstack-error';

/** A legal document that the account has yet to accept. */
export interface PendingAcceptance {
  /** Which document. */
  document_key: string;
  /** The version to accept. */
  current_version: string;
}

const pendingAcceptance = field.object<PendingAcceptance>((fields) => ({
  document_key: fields.get('document_key', field.string),
  current_version: fields.get('current_version', field.string),
}));

/** 409: the account must accept legal documents first. */
export class LegalAcceptanceRequiredError extends DriftstackApiError {
  static {
    defineKind(this, 'LegalAcceptanceRequiredError');
  }

  /** The documents. */
  readonly pendingAcceptances: readonly PendingAcceptance[] =
    this.extension('pending_acceptances', field.list(pendingAcceptance)) ?? [];
}

/** 409: an account has this email address already. */
export class EmailAlreadyRegisteredError extends DriftstackApiError {
  static {
    defineKind(this, 'EmailAlreadyRegisteredError');
  }
}

/** 402: the account has not agreed to use the bundled language model. */
export class BundledLlmConsentRequiredError extends DriftstackApiError {
  static {
    defineKind(this, 'BundledLlmConsentRequiredError');
  }
}

/** 502: this needs an Anthropic key of your own. */
export class ByokAnthropicRequiredError extends DriftstackApiError {
  static {
    defineKind(this, 'ByokAnthropicRequiredError');
  }
}
