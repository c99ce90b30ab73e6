import { Dto, field, type Fields } from 'paceline';

/** The answer to `ping`. */
export interface SharpApiPing {
  /** Always `pong`. */
  ping: string;
  /** The server's time, as it wrote it. */
  timestamp: string;
}

/** The account's plan and what is used of it. The names are those of the vendor's Node core. */
export class SharpApiSubscriptionInfo extends Dto {
  /** When the figures were taken. */
  readonly timestamp: Date;
  /** Whether the account is on a trial. */
  readonly on_trial: boolean;
  /** When the trial ends, if there was one. */
  readonly trial_ends: Date | null;
  /** Whether the account has a subscription. */
  readonly subscribed: boolean;
  /** When this period began, if there is one. */
  readonly current_subscription_start: Date | null;
  /** When this period ends, if there is one. */
  readonly current_subscription_end: Date | null;
  /** When the word count starts again. */
  readonly current_subscription_reset: Date | null;
  /** The words that this period allows. */
  readonly subscription_words_quota: number;
  /** The words used in this period. */
  readonly subscription_words_used: number;
  /** The share that is used. Despite its name it is a fraction: 0.1 is a tenth. */
  readonly subscription_words_used_percentage: number;
  /** The plan's rate limit. */
  readonly requests_per_minute: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.timestamp = fields.get('timestamp', field.date);
    this.on_trial = fields.get('on_trial', field.boolean);
    this.trial_ends = fields.optional('trial_ends', field.date);
    this.subscribed = fields.get('subscribed', field.boolean);
    this.current_subscription_start = fields.optional('current_subscription_start', field.date);
    this.current_subscription_end = fields.optional('current_subscription_end', field.date);
    this.current_subscription_reset = fields.optional('current_subscription_reset', field.date);
    this.subscription_words_quota = fields.get('subscription_words_quota', field.number);
    this.subscription_words_used = fields.get('subscription_words_used', field.number);
    this.subscription_words_used_percentage = fields.get(
      'subscription_words_used_percentage',
      field.number,
    );
    this.requests_per_minute = fields.optional('requests_per_minute', field.number);
  }
}
