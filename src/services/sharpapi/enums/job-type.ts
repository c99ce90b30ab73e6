/** The kinds of job. */
export enum SharpApiJobTypeEnum {
  /** Started by `productReviewSentiment`. */
  ECOMMERCE_REVIEW_SENTIMENT = 'ecommerce_review_sentiment',
  /** Started by `productCategories`. */
  ECOMMERCE_PRODUCT_CATEGORIES = 'ecommerce_product_categories',
  /** Started by `generateProductIntro`. */
  ECOMMERCE_PRODUCT_INTRO = 'ecommerce_product_intro',
  /** Started by `generateThankYouEmail`. */
  ECOMMERCE_THANK_YOU_EMAIL = 'ecommerce_thank_you_email',
  /** Started by `generateProductDescription`. */
  ECOMMERCE_PRODUCT_DESCRIPTION = 'ecommerce_product_description',
  /** Started by `parseResume`. */
  HR_PARSE_RESUME = 'hr_parse_resume',
  /** Started by `resumeJobMatchScore`. */
  HR_RESUME_JOB_MATCH_SCORE = 'hr_resume_job_match_score',
  /** Started by `generateJobDescription`. */
  HR_JOB_DESCRIPTION = 'hr_job_description',
  /** Started by `relatedSkills`. */
  HR_RELATED_SKILLS = 'hr_related_skills',
  /** Started by `relatedJobPositions`. */
  HR_RELATED_JOB_POSITIONS = 'hr_related_job_positions',
  /** Started by `travelReviewSentiment`. */
  TTH_REVIEW_SENTIMENT = 'tth_review_sentiment',
  /** Started by `toursAndActivitiesProductCategories`. */
  TTH_TA_PRODUCT_CATEGORIES = 'tth_ta_product_categories',
  /** Started by `hospitalityProductCategories`. */
  TTH_HOSPITALITY_PRODUCT_CATEGORIES = 'tth_hospitality_product_categories',
  /** Started by `detectPhones`. */
  CONTENT_DETECT_PHONES = 'content_detect_phones',
  /** Started by `detectEmails`. */
  CONTENT_DETECT_EMAILS = 'content_detect_emails',
  /** Started by `detectUrls`. */
  CONTENT_DETECT_URLS = 'content_detect_urls',
  /** Started by `detectAddress`. */
  CONTENT_DETECT_ADDRESS = 'content_detect_address',
  /** Started by `detectSpam`. */
  CONTENT_DETECT_SPAM = 'content_detect_spam',
  /** Started by `detectProfanities`. */
  CONTENT_DETECT_PROFANITIES = 'content_detect_profanities',
  /** Started by `detectAi`. */
  CONTENT_DETECT_AI = 'content_detect_ai',
  /** Started by `summarizeText`. */
  CONTENT_SUMMARIZE = 'content_summarize',
  /** Started by `generateKeywords`. */
  CONTENT_KEYWORDS = 'content_keywords',
  /** Started by `translate`. */
  CONTENT_TRANSLATE = 'content_translate',
  /** Started by `paraphrase`. */
  CONTENT_PARAPHRASE = 'content_paraphrase',
  /** Started by `proofread`. */
  CONTENT_PROOFREAD = 'content_proofread',
  /** Started by `generateSeoTags`. */
  SEO_GENERATE_TAGS = 'seo_generate_tags',
  /** Started by `parseInvoice`. */
  INVOICE_PARSE = 'invoice_parse',
}
