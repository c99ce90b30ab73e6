import { field, type Fields } from 'paceline';
import { Resource } from './page';

/** A photo or a screenshot. */
export class Media extends Resource {
  /** Its title. */
  readonly name: string;
  /** The file's name. */
  readonly fileName: string;
  /** The collection that it is in. */
  readonly collectionName: string;
  /** Its media type. */
  readonly mimeType: string;
  /** The storage that holds it. */
  readonly disk: string;
  /** The file's size. */
  readonly size: number;
  /** Its place in the collection. */
  readonly orderColumn: number | null;
  /** Where to download it. */
  readonly url: string;
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.fileName = attributes.get('file_name', field.string);
    this.collectionName = attributes.get('collection_name', field.string);
    this.mimeType = attributes.get('mime_type', field.string);
    this.disk = attributes.get('disk', field.string);
    this.size = attributes.get('size', field.number);
    this.orderColumn = attributes.optional('order_column', field.number);
    this.url = attributes.get('url', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }
}

/** A category of products. */
export class Category extends Resource {
  /** Its name. */
  readonly name: string;
  /** The category above it. */
  readonly parentId: string | null;
  /** The categories below it. */
  readonly childIds: string[];

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.parentId = attributes.optional('parent_id', field.string);
    this.childIds = attributes.optional('child_ids', field.list(field.string)) ?? [];
  }
}

/** What publishers and developers have in common. */
export abstract class Company extends Resource {
  /** Its name. */
  readonly name: string;
  /** Its website. */
  readonly website: string | null;
  /** A description. */
  readonly about: string | null;
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.website = attributes.optional('website', field.string);
    this.about = attributes.optional('about', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }
}

/** A company that publishes products. */
export class Publisher extends Company {}

/** A company that makes products. */
export class Developer extends Company {}

/** A platform that products run on. */
export class Platform extends Resource {
  /** Its name. */
  readonly name: string;
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }
}

/** A series of products. */
export class Franchise extends Resource {
  /** Its name. */
  readonly name: string;
  /** When it was added. */
  readonly createdAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.name = attributes.get('name', field.string);
    this.createdAt = attributes.optional('created_at', field.date);
  }
}
