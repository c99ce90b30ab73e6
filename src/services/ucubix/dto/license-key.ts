import { field, type Fields } from 'paceline';
import { Resource } from './resource';

/** A licence key. The key itself is left out of `inspect` and JSON, so it is safe to log. */
export class LicenseKey extends Resource {
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;
  readonly #licenseKey: string;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.#licenseKey = attributes.get('license_key', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }

  /** The key. */
  get licenseKey(): string {
    return this.#licenseKey;
  }
}
