import { Dto, field, type Fields } from 'paceline';
import { dictionary, dictionaryOf } from './field-types';

/** One element of the text of a page. */
export class ContentBlock extends Dto {
  /** Its HTML tag. */
  readonly tag: string;
  /** Its text. */
  readonly content: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.tag = fields.get('tag', field.string);
    this.content = fields.optional('content', field.string);
  }
}

/** What was read from a web page. */
export class ScrapedPage extends Dto {
  /** The page's URL. */
  readonly url: string;
  /** When it was read. */
  readonly timestamp: Date | null;
  /** Its title. */
  readonly title: string | null;
  /** Its language. */
  readonly detectedLanguage: string | null;
  /** Its headers. */
  readonly headers: Record<string, unknown>;
  /** Its meta tags. */
  readonly metaTags: Record<string, unknown>;
  /** Its Open Graph tags. */
  readonly openGraph: Record<string, unknown>;
  /** Its Twitter card. */
  readonly twitterCard: Record<string, unknown>;
  /** Its text, in order. */
  readonly contentStructured: ContentBlock[];
  /** Its links within the site, as the server sent them. */
  readonly internalLinks: unknown[];
  /** Its links to other sites, as the server sent them. */
  readonly externalLinks: unknown[];

  constructor(fields: Fields) {
    super(fields);
    // The vendor's sources show the fields both nested and flat.
    const page = 'scraped_data' in fields.raw ? fields.at('scraped_data') : fields;
    const links = page.optional('links', dictionaryOf(field.list(field.unknown)));
    this.url = fields.get('url', field.string);
    this.timestamp = fields.optional('timestamp', field.date);
    this.title = page.optional('title', field.string);
    this.detectedLanguage = page.optional('detected_language', field.string);
    this.headers = page.optional('headers', dictionary) ?? {};
    this.metaTags = page.optional('meta_tags', dictionary) ?? {};
    this.openGraph = page.optional('open_graph', dictionary) ?? {};
    this.twitterCard = page.optional('twitter_card', dictionary) ?? {};
    this.contentStructured =
      page.optional('content_structured', field.list(field.dto(ContentBlock))) ?? [];
    this.internalLinks = links?.internal ?? [];
    this.externalLinks = links?.external ?? [];
  }
}
