import { field } from 'paceline';
import * as core from 'paceline';
import { defineKind, DriftstackApiError } from './driftstack-error';

/** 429: a token bucket is empty. The call is retried when the wait is over. */
export class RateLimitError extends DriftstackApiError implements core.RateLimitError {
  static {
    defineKind(this, 'RateLimitError', core.RateLimitError);
  }

  override code: core.ErrorCode = 'RATE_LIMITED';
  override retryable = true;

  constructor(message: string, init: core.ApiErrorInit) {
    super(message, init);
    // Without it, the base class takes the wait from the headers.
    const seconds = this.extension('retry_after_seconds', field.number);
    if (seconds !== undefined && seconds >= 0) this.retryAfterMs = seconds * 1000;
  }

  /** The wait that the server asked for. */
  get retryAfterSeconds(): number | undefined {
    return this.retryAfterMs === undefined ? undefined : this.retryAfterMs / 1000;
  }

  /** The same as `retryAfterSeconds`. */
  get retryAfter(): number | undefined {
    return this.retryAfterSeconds;
  }
}

/** 429: the tier allows no more open sessions. Never retried: destroy one first. */
export class ConcurrencyLimitError extends DriftstackApiError {
  static {
    defineKind(this, 'ConcurrencyLimitError', core.QuotaExceededError);
  }

  override code: core.ErrorCode = 'QUOTA_EXCEEDED';
  /** Sessions that are open. */
  readonly currentSessions: number | undefined = this.extension('current_sessions', field.number);
  /** Sessions that the tier allows. */
  readonly limit: number | undefined = this.extension('limit', field.number);
}

/** 429: one of the tier's quotas is used up. Never retried. */
export class QuotaExceededError extends DriftstackApiError {
  static {
    defineKind(this, 'QuotaExceededError', core.QuotaExceededError);
  }

  override code: core.ErrorCode = 'QUOTA_EXCEEDED';
  /** What the quota counts. */
  readonly recordType: string | undefined =
    this.extension('resource', field.string) ?? this.extension('record_type', field.string);
  /** How much is used. */
  readonly current: number | undefined = this.extension('current', field.number);
  /** How much the tier allows. */
  readonly limit: number | undefined = this.extension('limit', field.number);
  /** The account's tier. */
  readonly tier: string | undefined = this.extension('tier', field.string);
}

/** 409: the tier's storage is full. */
export class StorageQuotaExceededError extends DriftstackApiError {
  static {
    defineKind(this, 'StorageQuotaExceededError', core.QuotaExceededError);
  }

  override code: core.ErrorCode = 'QUOTA_EXCEEDED';
  /** How much is stored. */
  readonly usedBytes: number | undefined = this.extension('used_bytes', field.number);
  /** How much the tier allows. */
  readonly capBytes: number | undefined = this.extension('cap_bytes', field.number);
  /** The account's tier. */
  readonly tier: string | undefined = this.extension('tier', field.string);
}

/** 402: the budget for the bundled language model is spent. */
export class BundledLlmBudgetExhaustedError extends DriftstackApiError {
  static {
    defineKind(this, 'BundledLlmBudgetExhaustedError', core.QuotaExceededError);
  }

  override code: core.ErrorCode = 'QUOTA_EXCEEDED';
  /** How much is spent. */
  readonly spentCents: number | undefined = this.extension('spent_cents', field.number);
  /** The budget. */
  readonly capCents: number | undefined = this.extension('cap_cents', field.number);
}
