import { Dto, field, isRecord, type Fields, type FieldType, type OpenEnum } from 'paceline';
import type { AccountTier, BucketKey, BucketSource } from '../enums/limits';

/** One of the server's token buckets. */
export class RateLimitBucket extends Dto {
  /** Its name. */
  readonly bucket_key: OpenEnum<BucketKey>;
  /** The largest burst. */
  readonly capacity: number;
  /** The sustained rate, which may be a fraction. */
  readonly refill_per_second: number;
  /** Where the figures come from, if the server says. */
  readonly source: OpenEnum<BucketSource> | null;
  /** When an override ends. */
  readonly override_expires_at: Date | null;

  /** @param key - Its name, where that stands outside the object. */
  constructor(fields: Fields, key?: string) {
    super(fields);
    this.bucket_key = key ?? fields.get('bucket_key', field.string);
    this.capacity = fields.get('capacity', field.number);
    this.refill_per_second = fields.get('refill_per_second', field.number);
    this.source = fields.optional('source', field.string);
    this.override_expires_at = fields.optional('override_expires_at', field.date);
  }
}

const bucketList = field.list(field.dto(RateLimitBucket));
const bucketsByName = field.object((byName) =>
  Object.keys(byName.raw).map((key) => new RateLimitBucket(byName.at(key), key)),
);

/** The server sends an array, and the published reference shows an object. */
const buckets: FieldType<RateLimitBucket[]> = (value, path) =>
  (isRecord(value) ? bucketsByName : bucketList)(value, path);

/** The limits in force for an account, overrides included. */
export class RateLimits extends Dto {
  /** The account's plan. */
  readonly tier: OpenEnum<AccountTier>;
  /** Every bucket, also those of routes that this service does not cover. */
  readonly buckets: readonly RateLimitBucket[];

  constructor(fields: Fields) {
    super(fields);
    this.tier = fields.get('tier', field.string);
    this.buckets = fields.get('buckets', buckets);
  }

  /** The bucket of that name, if there is one. */
  bucket(key: OpenEnum<BucketKey>): RateLimitBucket | undefined {
    return this.buckets.find((bucket) => bucket.bucket_key === key);
  }
}
