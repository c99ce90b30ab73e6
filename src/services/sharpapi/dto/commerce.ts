import { Dto, field, type Fields, type OpenEnum } from 'paceline';

/** What a review thinks of its subject. */
export enum SharpApiOpinion {
  /** In favour. */
  POSITIVE = 'POSITIVE',
  /** Against. */
  NEGATIVE = 'NEGATIVE',
  /** Neither. */
  NEUTRAL = 'NEUTRAL',
}

/** The verdict on a review. */
export class Sentiment extends Dto {
  /** What the review thinks. */
  readonly opinion: OpenEnum<SharpApiOpinion>;
  /** From 0 to 100. */
  readonly score: number;

  constructor(fields: Fields) {
    super(fields);
    this.opinion = fields.get('opinion', field.string);
    this.score = fields.get('score', field.number);
  }
}

/** A category, skill or position, and how well it fits. */
export class WeightedName extends Dto {
  /** What it is called. */
  readonly name: string;
  /** From 1 to 10. */
  readonly weight: number;

  constructor(fields: Fields) {
    super(fields);
    this.name = fields.get('name', field.string);
    this.weight = fields.get('weight', field.number);
  }
}
