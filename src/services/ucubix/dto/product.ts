import { Dto, field, type Fields, type FieldType } from 'paceline';
import { RegionalPricing } from './pricing';
import { Resource } from './page';

/** PHP writes an empty object as `[]`, which here gives null. */
function unlessEmpty<T>(type: FieldType<T>): FieldType<T | null> {
  return (value, path) => (Array.isArray(value) && value.length === 0 ? null : type(value, path));
}

/** One thing that a product needs of a computer. */
export class SystemRequirement extends Dto {
  /** What it is about, such as the memory. */
  readonly parameter: string | null;
  /** What is needed. */
  readonly value: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.parameter = fields.optional('parameter', field.string);
    this.value = fields.optional('value', field.string);
  }
}

/** A product's entry on SteamDB. */
export class SteamdbInfo extends Dto {
  /** Its id there. */
  readonly id: number;
  /** Its kind there. */
  readonly type: string;
  /** Its page there. */
  readonly url: string;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.number);
    this.type = fields.get('type', field.string);
    this.url = fields.get('url', field.string);
  }
}

/** The technical details of a product. */
export class ProductMetadata extends Dto {
  /** The least that it runs on. */
  readonly minimum: SystemRequirement[];
  /** What it runs well on. */
  readonly recommended: SystemRequirement[];
  /** Its entry on SteamDB. */
  readonly steamdb: SteamdbInfo | null;

  constructor(fields: Fields) {
    super(fields);
    const needs = fields.optional('system_requirements', unlessEmpty(field.object((each) => each)));
    const requirements = field.list(field.dto(SystemRequirement));
    this.minimum = needs?.optional('minimum', requirements) ?? [];
    this.recommended = needs?.optional('recommended', requirements) ?? [];
    this.steamdb = fields.optional('steamdb', unlessEmpty(field.dto(SteamdbInfo)));
  }
}

/** Something that can be ordered. */
export class Product extends Resource {
  /** Its name. */
  readonly name: string;
  /** A short description. */
  readonly summary: string | null;
  /** The full description. */
  readonly description: string | null;
  /** When it came out, or will. */
  readonly releaseDate: Date | null;
  /** Its kind, such as `Game`. */
  readonly type: string | null;
  /** When it was added. */
  readonly createdAt: Date | null;
  /** Its prices. Only `getProduct` fills them in. */
  readonly regionalPricing: RegionalPricing[];
  /** Its technical details. */
  readonly metadata: ProductMetadata | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.summary = attributes.optional('summary', field.string);
    this.description = attributes.optional('description', field.string);
    this.releaseDate = attributes.optional('release_date', field.date);
    this.type = attributes.optional('type', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
    this.regionalPricing =
      attributes.optional('regional_pricing', field.list(field.dto(RegionalPricing))) ?? [];
    this.metadata = attributes.optional('metadata', unlessEmpty(field.dto(ProductMetadata)));
  }
}
