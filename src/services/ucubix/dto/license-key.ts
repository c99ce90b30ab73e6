import { field, type Fields } from 'paceline';
import { Resource } from './resource';

const SECRET = Symbol('secret');

/** A licence key. The key itself is left out of `inspect` and JSON, so it is safe to log. */
export class LicenseKey extends Resource {
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;
  /** Not `#private`, which a Proxy cannot reach. `inspect` cannot see into a closure. */
  declare private readonly [SECRET]: () => string;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    const licenseKey = attributes.get('license_key', field.string);
    Object.defineProperty(this, SECRET, { value: () => licenseKey });
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }

  /** The key. */
  get licenseKey(): string {
    return this[SECRET]();
  }
}
