import { Dto, field, type Fields } from 'paceline';
import { WeightedName } from './commerce';
import { dictionaryOf } from './field-types';

/** The parts of a job advertisement. */
export class JobDescription extends Dto {
  /** The summary. */
  readonly shortDescription: string;
  /** What the candidate must bring. */
  readonly requirements: string;
  /** What the candidate will do. */
  readonly responsibilities: string;

  constructor(fields: Fields) {
    super(fields);
    this.shortDescription = fields.get('job_short_description', field.string);
    this.requirements = fields.get('job_requirements', field.string);
    this.responsibilities = fields.get('job_responsibilities', field.string);
  }
}

/** The skills near to one. */
export class RelatedSkills extends Dto {
  /** The skill that was asked about. */
  readonly skill: string;
  /** Those near to it. */
  readonly relatedSkills: WeightedName[];

  constructor(fields: Fields) {
    super(fields);
    this.skill = fields.get('skill', field.string);
    this.relatedSkills = fields.get('related_skills', field.list(field.dto(WeightedName)));
  }
}

/** The positions near to one. */
export class RelatedJobPositions extends Dto {
  /** The position that was asked about. */
  readonly jobPosition: string;
  /** Those near to it. */
  readonly relatedJobPositions: WeightedName[];

  constructor(fields: Fields) {
    super(fields);
    this.jobPosition = fields.get('job_position', field.string);
    this.relatedJobPositions = fields.get(
      'related_job_positions',
      field.list(field.dto(WeightedName)),
    );
  }
}

/** How well a resume fits a job. */
export class ResumeMatch extends Dto {
  /** The fit as a whole, from 0 to 100. */
  readonly overallMatch: number;
  /** Each score from 0 to 100, by names such as `skills_match`. */
  readonly matchScores: Record<string, number>;
  /** The reasons, by the same names. */
  readonly explanations: Record<string, string>;

  constructor(fields: Fields) {
    super(fields);
    this.overallMatch = fields.at('match_scores').get('overall_match', field.number);
    this.matchScores = fields.get('match_scores', dictionaryOf(field.number));
    this.explanations = fields.optional('explanations', dictionaryOf(field.string)) ?? {};
  }
}
