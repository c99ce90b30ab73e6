import { Dto, field, Fields, isPlainObject, type FieldType } from 'paceline';

/** An object that a program builds may hold a `Date` already. */
const date: FieldType<Date> = (value, path) =>
  field.date((value as Partial<Date>).toJSON?.() ?? value, path);

/** The answer to `ping`, as it came. A field that the server leaves out is missing here too. */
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

  /** A missing flag is false and a missing count is 0. `raw` shows what was really there. */
  constructor(source: Fields | Readonly<Record<string, unknown>>) {
    const fields = isPlainObject(source) ? new Fields(source) : source;
    super(fields);
    const flag = (name: string): boolean => fields.optional(name, field.boolean) ?? false;
    const count = (name: string): number => fields.optional(name, field.number) ?? 0;
    this.timestamp = fields.optional('timestamp', date) ?? new Date(NaN);
    this.on_trial = flag('on_trial');
    this.trial_ends = fields.optional('trial_ends', date);
    this.subscribed = flag('subscribed');
    this.current_subscription_start = fields.optional('current_subscription_start', date);
    this.current_subscription_end = fields.optional('current_subscription_end', date);
    this.current_subscription_reset = fields.optional('current_subscription_reset', date);
    this.subscription_words_quota = count('subscription_words_quota');
    this.subscription_words_used = count('subscription_words_used');
    this.subscription_words_used_percentage = count('subscription_words_used_percentage');
    this.requests_per_minute = fields.optional('requests_per_minute', field.number);
  }
}
