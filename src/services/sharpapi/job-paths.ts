import { SharpApiJobTypeEnum } from './enums/job-type';

/** Where each kind of job is submitted. */
export const JOB_PATHS: Readonly<Record<SharpApiJobTypeEnum, string>> = {
  [SharpApiJobTypeEnum.ECOMMERCE_REVIEW_SENTIMENT]: '/ecommerce/review_sentiment',
  [SharpApiJobTypeEnum.ECOMMERCE_PRODUCT_CATEGORIES]: '/ecommerce/product_categories',
  [SharpApiJobTypeEnum.ECOMMERCE_PRODUCT_INTRO]: '/ecommerce/product_intro',
  [SharpApiJobTypeEnum.ECOMMERCE_THANK_YOU_EMAIL]: '/ecommerce/thank_you_email',
  [SharpApiJobTypeEnum.ECOMMERCE_PRODUCT_DESCRIPTION]: '/ecommerce/product_description',
  [SharpApiJobTypeEnum.HR_PARSE_RESUME]: '/hr/parse_resume',
  [SharpApiJobTypeEnum.HR_RESUME_JOB_MATCH_SCORE]: '/hr/resume_job_match_score',
  [SharpApiJobTypeEnum.HR_JOB_DESCRIPTION]: '/hr/job_description',
  [SharpApiJobTypeEnum.HR_RELATED_SKILLS]: '/hr/related_skills',
  [SharpApiJobTypeEnum.HR_RELATED_JOB_POSITIONS]: '/hr/related_job_positions',
  [SharpApiJobTypeEnum.TTH_REVIEW_SENTIMENT]: '/tth/review_sentiment',
  [SharpApiJobTypeEnum.TTH_TA_PRODUCT_CATEGORIES]: '/tth/ta_product_categories',
  [SharpApiJobTypeEnum.TTH_HOSPITALITY_PRODUCT_CATEGORIES]: '/tth/hospitality_product_categories',
  [SharpApiJobTypeEnum.CONTENT_DETECT_PHONES]: '/content/detect_phones',
  [SharpApiJobTypeEnum.CONTENT_DETECT_EMAILS]: '/content/detect_emails',
  [SharpApiJobTypeEnum.CONTENT_DETECT_URLS]: '/content/detect_urls',
  [SharpApiJobTypeEnum.CONTENT_DETECT_ADDRESS]: '/content/detect_address',
  [SharpApiJobTypeEnum.CONTENT_DETECT_SPAM]: '/content/detect_spam',
  [SharpApiJobTypeEnum.CONTENT_DETECT_PROFANITIES]: '/content/detect_profanities',
  [SharpApiJobTypeEnum.CONTENT_DETECT_AI]: '/content/detect_ai',
  [SharpApiJobTypeEnum.CONTENT_SUMMARIZE]: '/content/summarize',
  [SharpApiJobTypeEnum.CONTENT_KEYWORDS]: '/content/keywords',
  [SharpApiJobTypeEnum.CONTENT_TRANSLATE]: '/content/translate',
  [SharpApiJobTypeEnum.CONTENT_PARAPHRASE]: '/content/paraphrase',
  [SharpApiJobTypeEnum.CONTENT_PROOFREAD]: '/content/proofread',
  [SharpApiJobTypeEnum.SEO_GENERATE_TAGS]: '/seo/generate_tags',
  [SharpApiJobTypeEnum.INVOICE_PARSE]: '/finance/parse_invoice',
};

/** A kind of job, as older Node cores describe it. */
export interface SharpApiJobType {
  /** Its name on the wire. */
  readonly value: SharpApiJobTypeEnum;
  /** The path that it is submitted to. */
  readonly url: string;
}

/**
 * `SharpApiJobTypeEnum` as older Node cores have it. Ours holds strings, which can have no `url`.
 *
 * @example
 * ```ts
 * import { SharpApiJobTypes as SharpApiJobTypeEnum } from 'paceline/sharpapi';
 * await service.makeRequest('POST', SharpApiJobTypeEnum.CONTENT_TRANSLATE.url, data);
 * ```
 */
export const SharpApiJobTypes = Object.fromEntries(
  Object.entries(SharpApiJobTypeEnum).map(([name, value]) => [
    name,
    { value, url: JOB_PATHS[value] },
  ]),
) as Readonly<Record<keyof typeof SharpApiJobTypeEnum, SharpApiJobType>>;
