import { check, field, Job, type FieldType } from 'paceline';
import { Sentiment, WeightedName } from './dto/commerce';
import {
  AiDetection,
  ContentCheck,
  DetectedPhone,
  DetectedUrl,
  SeoTags,
  Translation,
} from './dto/content';
import { bareOrIn, oneOrMany } from './dto/field-types';
import { JobDescription, RelatedJobPositions, RelatedSkills, ResumeMatch } from './dto/hr';
import { Invoice } from './dto/invoice';
import { Resume } from './dto/resume';
import { SharpApiJobTypeEnum as JobType } from './enums/job-type';

/** A job's status URL. It is a plain string; the compiler alone knows which kind of job it is for. */
export type StatusUrl<Type extends JobType> = string & {
  /** Never set. */
  readonly jobType?: Type;
};

/** The typed result of each kind of job. */
export interface JobResults {
  /** The verdict on the review. */
  ecommerce_review_sentiment: Sentiment;
  /** The categories that fit. */
  ecommerce_product_categories: WeightedName[];
  /** The introduction. */
  ecommerce_product_intro: string;
  /** The email's text. */
  ecommerce_thank_you_email: string;
  /** As the server sent it: its shape is not published. */
  ecommerce_product_description: unknown;
  /** The resume. */
  hr_parse_resume: Resume;
  /** The scores. */
  hr_resume_job_match_score: ResumeMatch;
  /** The advertisement. */
  hr_job_description: JobDescription;
  /** The skills. */
  hr_related_skills: RelatedSkills;
  /** The positions. */
  hr_related_job_positions: RelatedJobPositions;
  /** The verdict on the review. */
  tth_review_sentiment: Sentiment;
  /** The categories that fit. */
  tth_ta_product_categories: WeightedName[];
  /** The categories that fit. */
  tth_hospitality_product_categories: WeightedName[];
  /** The numbers found. */
  content_detect_phones: DetectedPhone[];
  /** The addresses found. */
  content_detect_emails: string[];
  /** The URLs found. */
  content_detect_urls: DetectedUrl[];
  /** As the server sent it: its shape is not published. */
  content_detect_address: unknown;
  /** `pass` is false for spam. */
  content_detect_spam: ContentCheck;
  /** `pass` is false for profanity. */
  content_detect_profanities: ContentCheck;
  /** The verdict. */
  content_detect_ai: AiDetection;
  /** The summary. */
  content_summarize: string;
  /** The keywords. */
  content_keywords: string[];
  /** The translation. */
  content_translate: Translation;
  /** The paraphrase. */
  content_paraphrase: string;
  /** The corrected text. */
  content_proofread: string;
  /** The tags. */
  seo_generate_tags: SeoTags;
  /** Each invoice in the file. */
  invoice_parse: Invoice[];
}

const categories = field.list(field.dto(WeightedName));

const RESULTS: { readonly [Type in JobType]: FieldType<JobResults[Type]> } = {
  [JobType.ECOMMERCE_REVIEW_SENTIMENT]: field.dto(Sentiment),
  [JobType.ECOMMERCE_PRODUCT_CATEGORIES]: categories,
  [JobType.ECOMMERCE_PRODUCT_INTRO]: bareOrIn('product_intro', field.string),
  [JobType.ECOMMERCE_THANK_YOU_EMAIL]: bareOrIn('email', field.string),
  [JobType.ECOMMERCE_PRODUCT_DESCRIPTION]: field.unknown,
  [JobType.HR_PARSE_RESUME]: field.dto(Resume),
  [JobType.HR_RESUME_JOB_MATCH_SCORE]: field.dto(ResumeMatch),
  [JobType.HR_JOB_DESCRIPTION]: field.dto(JobDescription),
  [JobType.HR_RELATED_SKILLS]: field.dto(RelatedSkills),
  [JobType.HR_RELATED_JOB_POSITIONS]: field.dto(RelatedJobPositions),
  [JobType.TTH_REVIEW_SENTIMENT]: field.dto(Sentiment),
  [JobType.TTH_TA_PRODUCT_CATEGORIES]: categories,
  [JobType.TTH_HOSPITALITY_PRODUCT_CATEGORIES]: categories,
  [JobType.CONTENT_DETECT_PHONES]: field.list(field.dto(DetectedPhone)),
  [JobType.CONTENT_DETECT_EMAILS]: field.list(field.string),
  [JobType.CONTENT_DETECT_URLS]: field.list(field.dto(DetectedUrl)),
  [JobType.CONTENT_DETECT_ADDRESS]: field.unknown,
  [JobType.CONTENT_DETECT_SPAM]: field.dto(ContentCheck),
  [JobType.CONTENT_DETECT_PROFANITIES]: field.dto(ContentCheck),
  [JobType.CONTENT_DETECT_AI]: field.dto(AiDetection),
  [JobType.CONTENT_SUMMARIZE]: bareOrIn('summary', field.string),
  [JobType.CONTENT_KEYWORDS]: bareOrIn('keywords', field.list(field.string)),
  [JobType.CONTENT_TRANSLATE]: field.dto(Translation),
  [JobType.CONTENT_PARAPHRASE]: bareOrIn('paraphrase', field.string),
  [JobType.CONTENT_PROOFREAD]: bareOrIn('proofread', field.string),
  [JobType.SEO_GENERATE_TAGS]: field.dto(SeoTags),
  [JobType.INVOICE_PARSE]: oneOrMany(field.dto(Invoice)),
};

export const checkJobType = check.rule('a value of SharpApiJobTypeEnum', (type) =>
  Object.hasOwn(RESULTS, String(type)),
);

/**
 * The same job with its result read as that of `type`. One that did not succeed has none.
 *
 * @throws `InvalidResponseError` that names the field of the wrong shape.
 */
export function toTypedJob<Type extends JobType>(job: Job, type: Type): Job<JobResults[Type]> {
  checkJobType(type, 'type');
  const result = job.succeeded ? RESULTS[type](job.result, 'result') : null;
  return new Job(job.id, job.type, job.status, result, job.error);
}
