import { Dto, field, type Fields, type FieldType, type Page } from 'paceline';

/** Anything that the API sends as `{ id, type, attributes }`. */
export abstract class Resource extends Dto {
  /** Its UUID. */
  readonly id: string;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
  }
}

/** One page of a list. */
export class UcubixPage<Item> extends Dto implements Page<Item> {
  /** Its items. */
  readonly data: Item[];
  /** Its number, from 1. */
  readonly currentPage: number;
  /** Items on a full page. */
  readonly perPage: number;
  /** Items in the whole list. */
  readonly total: number;
  /** The number of the last page. */
  readonly lastPage: number;
  /** The URLs of the pages around it, where there are any. */
  readonly links: Record<'first' | 'last' | 'next' | 'prev', string | null>;

  constructor(fields: Fields, item: FieldType<Item>) {
    super(fields);
    this.data = fields.optional('data', field.list(item)) ?? [];
    const page = fields.at('meta').at('page');
    this.currentPage = page.get('currentPage', field.number);
    this.perPage = page.get('perPage', field.number);
    this.total = page.get('total', field.number);
    this.lastPage = page.get('lastPage', field.number);
    const links = fields.optional(
      'links',
      field.object((each) => each),
    );
    const link = (name: string): string | null => links?.optional(name, field.string) ?? null;
    this.links = {
      first: link('first'),
      last: link('last'),
      next: link('next'),
      prev: link('prev'),
    };
  }

  /** The same as `data`. */
  get items(): readonly Item[] {
    return this.data;
  }

  /** Whether a page comes after this one. */
  hasMorePages(): boolean {
    return this.currentPage < this.lastPage;
  }
}
