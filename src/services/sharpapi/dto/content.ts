import { Dto, field, type Fields } from 'paceline';
import { dictionary } from './field-types';

/** A phone number found in a text. */
export class DetectedPhone extends Dto {
  /** As the text has it. */
  readonly detectedNumber: string;
  /** In a standard form. */
  readonly parsedNumber: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.detectedNumber = fields.get('detected_number', field.string);
    this.parsedNumber = fields.optional('parsed_number', field.string);
  }
}

/** A URL found in a text. */
export class DetectedUrl extends Dto {
  /** The URL. */
  readonly url: string;
  /** Its scheme. */
  readonly protocol: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.url = fields.get('url', field.string);
    this.protocol = fields.optional('protocol', field.string);
  }
}

/** The verdict of a check for spam or profanity. */
export class ContentCheck extends Dto {
  /** True when the text is clean. */
  readonly pass: boolean;
  /** The score that the check gave. */
  readonly score: number;
  /** Why. */
  readonly reason: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.pass = fields.get('pass', field.boolean);
    this.score = fields.get('score', field.number);
    this.reason = fields.optional('reason', field.string);
  }
}

/** A passage that looks machine-written. */
export class FlaggedPart extends Dto {
  /** The passage. */
  readonly text: string;
  /** Why it looks so. */
  readonly reason: string | null;

  constructor(fields: Fields) {
    super(fields);
    this.text = fields.get('text', field.string);
    this.reason = fields.optional('reason', field.string);
  }
}

/** The verdict on whether a model wrote a text. */
export class AiDetection extends Dto {
  /** From 0 to 100. */
  readonly aiLikelihoodPercent: number;
  /** The verdict in words. */
  readonly assessment: string;
  /** Why. */
  readonly reasoning: string | null;
  /** The passages behind it. */
  readonly flaggedParts: FlaggedPart[];

  constructor(fields: Fields) {
    super(fields);
    this.aiLikelihoodPercent = fields.get('ai_likelihood_percent', field.number);
    this.assessment = fields.get('assessment', field.string);
    this.reasoning = fields.optional('reasoning', field.string);
    this.flaggedParts = fields.optional('flagged_parts', field.list(field.dto(FlaggedPart))) ?? [];
  }
}

/** A translated text. */
export class Translation extends Dto {
  /** The translation. */
  readonly content: string;
  /** The language of the original. */
  readonly fromLanguage: string;
  /** The language of the translation. */
  readonly toLanguage: string;

  constructor(fields: Fields) {
    super(fields);
    this.content = fields.get('content', field.string);
    this.fromLanguage = fields.get('from_language', field.string);
    this.toLanguage = fields.get('to_language', field.string);
  }
}

/** Tags for the head of a page. */
export class SeoTags extends Dto {
  /** By name: `title`, `description`, `keywords`, `author`, `og:*` and `twitter:*`. */
  readonly metaTags: Record<string, unknown>;

  constructor(fields: Fields) {
    super(fields);
    this.metaTags = fields.get('meta_tags', dictionary);
  }
}
