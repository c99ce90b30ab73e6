import {
  check,
  field,
  openFile,
  path,
  SdkError,
  toFormData,
  type CallOptions,
  type FetchResultsOptions,
  type FileInput,
  type Job,
} from 'paceline';
import { Airport, JobPosition } from './dto/directory';
import { bareOrIn } from './dto/field-types';
import { ScrapedPage } from './dto/scraped-page';
import { SharpApiJobTypeEnum as JobType } from './enums/job-type';
import {
  checkMatchContext,
  toJobBody,
  toJobDescriptionBody,
  type JobDescriptionParameters,
  type Language,
  type VoiceTone,
} from './job-arguments';
import { JOB_PATHS } from './job-paths';
import { checkJobType, toTypedJob, type JobResults, type StatusUrl } from './job-results';
import {
  checkAirportQuery,
  checkDirectoryQuery,
  checkWorkflowQuery,
  pagesOf,
  withCallersQuery,
  type AirportQuery,
  type DirectoryQuery,
  type PageQuery,
  type SharpApiList,
} from './paging';
import { SharpApiCoreService } from './sharpapi-core-service';

const oneAirport = bareOrIn('data', field.dto(Airport));
const oneRecord = bareOrIn('data', field.record);

/** A multipart body of `fields` and `files`, each file under its own name. */
async function withFiles(
  fields: object,
  files: Readonly<Record<string, FileInput>>,
): Promise<FormData> {
  const form = toFormData(fields);
  for (const [name, file] of Object.entries(files)) form.append(name, await openFile(file));
  return form;
}

/**
 * SharpAPI's endpoints. A job method gives the status URL to poll; the others give their result.
 *
 * @example
 * ```ts
 * const sharp = new SharpApiService(process.env.SHARP_API_KEY);
 * const statusUrl = await sharp.translate('Good morning', SharpApiLanguages.GERMAN);
 * const job = await sharp.fetchTypedResults(statusUrl, SharpApiJobTypeEnum.CONTENT_TRANSLATE);
 * console.log(job.result?.content);
 * ```
 */
export class SharpApiService extends SharpApiCoreService {
  /**
   * `fetchResults`, with the result checked and typed as that of `type`.
   *
   * @throws `InvalidResponseError` for a result of the wrong shape. The job is paid for, so the
   * error's `statusUrl` is there to read it as it is with `fetchResults`.
   */
  async fetchTypedResults<Type extends JobType>(
    statusUrl: StatusUrl<NoInfer<Type>>,
    type: Type,
    options?: FetchResultsOptions,
  ): Promise<Job<JobResults[Type]>> {
    checkJobType(type, 'type');
    const job = await this.fetchResults(statusUrl, options);
    try {
      return toTypedJob(job, type);
    } catch (error) {
      if (error instanceof SdkError) error.statusUrl = statusUrl;
      throw error;
    }
  }

  // E-commerce

  /** Judges a review of a product. */
  async productReviewSentiment(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.ECOMMERCE_REVIEW_SENTIMENT>> {
    return this.#submit(JobType.ECOMMERCE_REVIEW_SENTIMENT, toJobBody({ content }), options);
  }

  /** Suggests categories for a product. */
  async productCategories(
    content: string,
    language?: Language,
    maxQuantity?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.ECOMMERCE_PRODUCT_CATEGORIES>> {
    const body = toJobBody({ content, language, maxQuantity, voiceTone, context });
    return this.#submit(JobType.ECOMMERCE_PRODUCT_CATEGORIES, body, options);
  }

  /** Writes an introduction to a product, of at most `maxLength` words. */
  async generateProductIntro(
    content: string,
    language?: Language,
    maxLength?: number | null,
    voiceTone?: VoiceTone,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.ECOMMERCE_PRODUCT_INTRO>> {
    const body = toJobBody({ content, language, maxLength, voiceTone });
    return this.#submit(JobType.ECOMMERCE_PRODUCT_INTRO, body, options);
  }

  /** Writes an email that thanks the buyer of a product. */
  async generateThankYouEmail(
    content: string,
    language?: Language,
    maxLength?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.ECOMMERCE_THANK_YOU_EMAIL>> {
    const body = toJobBody({ content, language, maxLength, voiceTone, context });
    return this.#submit(JobType.ECOMMERCE_THANK_YOU_EMAIL, body, options);
  }

  /** Describes a product. Its other fields are not published, so `fields` goes as it is. */
  async generateProductDescription(
    content: string,
    fields: Readonly<Record<string, unknown>> = {},
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.ECOMMERCE_PRODUCT_DESCRIPTION>> {
    check.object(fields, 'fields');
    const body = { ...fields, ...toJobBody({ content }) };
    return this.#submit(JobType.ECOMMERCE_PRODUCT_DESCRIPTION, body, options);
  }

  // Human resources

  /** Reads a resume, from a path or a `Blob`. */
  async parseResume(
    file: FileInput,
    language?: Language,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.HR_PARSE_RESUME>> {
    const body = await withFiles(toJobBody({ language }), { file });
    return this.#submit(JobType.HR_PARSE_RESUME, body, options);
  }

  /** Scores a resume against the job description in `content`. */
  async resumeJobMatchScore(
    file: FileInput,
    content: string,
    language?: Language,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.HR_RESUME_JOB_MATCH_SCORE>> {
    checkMatchContext(context, 'context');
    const body = await withFiles(toJobBody({ content, language, context }), { file });
    return this.#submit(JobType.HR_RESUME_JOB_MATCH_SCORE, body, options);
  }

  /** Writes a job advertisement. */
  async generateJobDescription(
    parameters: JobDescriptionParameters,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.HR_JOB_DESCRIPTION>> {
    return this.#submit(JobType.HR_JOB_DESCRIPTION, toJobDescriptionBody(parameters), options);
  }

  /** Finds the skills near to one. */
  async relatedSkills(
    content: string,
    language?: Language,
    maxQuantity?: number | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.HR_RELATED_SKILLS>> {
    const body = toJobBody({ content, language, maxQuantity });
    return this.#submit(JobType.HR_RELATED_SKILLS, body, options);
  }

  /** Finds the positions near to one. */
  async relatedJobPositions(
    content: string,
    language?: Language,
    maxQuantity?: number | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.HR_RELATED_JOB_POSITIONS>> {
    const body = toJobBody({ content, language, maxQuantity });
    return this.#submit(JobType.HR_RELATED_JOB_POSITIONS, body, options);
  }

  // Travel and hospitality

  /** Judges a review of a trip or a stay. */
  async travelReviewSentiment(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.TTH_REVIEW_SENTIMENT>> {
    return this.#submit(JobType.TTH_REVIEW_SENTIMENT, toJobBody({ content }), options);
  }

  /** Suggests categories for a tour or an activity. */
  async toursAndActivitiesProductCategories(
    content: string,
    city?: string | null,
    country?: string | null,
    language?: Language,
    maxQuantity?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.TTH_TA_PRODUCT_CATEGORIES>> {
    const body = toJobBody({ content, city, country, language, maxQuantity, voiceTone, context });
    return this.#submit(JobType.TTH_TA_PRODUCT_CATEGORIES, body, options);
  }

  /** Suggests categories for a place to stay. */
  async hospitalityProductCategories(
    content: string,
    city?: string | null,
    country?: string | null,
    language?: Language,
    maxQuantity?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.TTH_HOSPITALITY_PRODUCT_CATEGORIES>> {
    const body = toJobBody({ content, city, country, language, maxQuantity, voiceTone, context });
    return this.#submit(JobType.TTH_HOSPITALITY_PRODUCT_CATEGORIES, body, options);
  }

  // Content

  /** Finds the phone numbers in a text. */
  async detectPhones(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_PHONES>> {
    return this.#submit(JobType.CONTENT_DETECT_PHONES, toJobBody({ content }), options);
  }

  /** Finds the email addresses in a text. */
  async detectEmails(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_EMAILS>> {
    return this.#submit(JobType.CONTENT_DETECT_EMAILS, toJobBody({ content }), options);
  }

  /** Finds the URLs in a text. */
  async detectUrls(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_URLS>> {
    return this.#submit(JobType.CONTENT_DETECT_URLS, toJobBody({ content }), options);
  }

  /** Finds the postal addresses in a text. */
  async detectAddress(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_ADDRESS>> {
    return this.#submit(JobType.CONTENT_DETECT_ADDRESS, toJobBody({ content }), options);
  }

  /** Checks a text for spam. */
  async detectSpam(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_SPAM>> {
    return this.#submit(JobType.CONTENT_DETECT_SPAM, toJobBody({ content }), options);
  }

  /** Checks a text for profanity. */
  async detectProfanities(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_PROFANITIES>> {
    return this.#submit(JobType.CONTENT_DETECT_PROFANITIES, toJobBody({ content }), options);
  }

  /** Judges whether a model wrote a text. */
  async detectAi(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_DETECT_AI>> {
    return this.#submit(JobType.CONTENT_DETECT_AI, toJobBody({ content }), options);
  }

  /** Summarizes a text. */
  async summarizeText(
    content: string,
    language?: Language,
    maxLength?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_SUMMARIZE>> {
    const body = toJobBody({ content, language, maxLength, voiceTone, context });
    return this.#submit(JobType.CONTENT_SUMMARIZE, body, options);
  }

  /** Picks keywords for a text. */
  async generateKeywords(
    content: string,
    language?: Language,
    maxQuantity?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_KEYWORDS>> {
    const body = toJobBody({ content, language, maxQuantity, voiceTone, context });
    return this.#submit(JobType.CONTENT_KEYWORDS, body, options);
  }

  /** Translates a text into `language`. */
  async translate(
    content: string,
    language: NonNullable<Language>,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_TRANSLATE>> {
    check.text(language, 'language');
    const body = toJobBody({ content, language, voiceTone, context });
    return this.#submit(JobType.CONTENT_TRANSLATE, body, options);
  }

  /** Says a text in other words. */
  async paraphrase(
    content: string,
    language?: Language,
    maxLength?: number | null,
    voiceTone?: VoiceTone,
    context?: string | null,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_PARAPHRASE>> {
    const body = toJobBody({ content, language, maxLength, voiceTone, context });
    return this.#submit(JobType.CONTENT_PARAPHRASE, body, options);
  }

  /** Corrects a text. */
  async proofread(
    content: string,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.CONTENT_PROOFREAD>> {
    return this.#submit(JobType.CONTENT_PROOFREAD, toJobBody({ content }), options);
  }

  /** Writes meta tags for a page. */
  async generateSeoTags(
    content: string,
    language?: Language,
    voiceTone?: VoiceTone,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.SEO_GENERATE_TAGS>> {
    const body = toJobBody({ content, language, voiceTone });
    return this.#submit(JobType.SEO_GENERATE_TAGS, body, options);
  }

  // Finance

  /** Reads the invoices in a file, from a path or a `Blob`. */
  async parseInvoice(
    file: FileInput,
    options?: CallOptions,
  ): Promise<StatusUrl<JobType.INVOICE_PARSE>> {
    return this.#submit(JobType.INVOICE_PARSE, await withFiles({}, { file }), options);
  }

  // Custom workflows

  /** The account's workflows, as the server describes them. */
  listWorkflows(
    query: PageQuery = {},
    options?: CallOptions,
  ): SharpApiList<Record<string, unknown>> {
    checkWorkflowQuery(query, 'query');
    return this.paginate('/custom', pagesOf(field.record, query, options));
  }

  /** One workflow, as the server describes it. */
  async describeWorkflow(slug: string, options?: CallOptions): Promise<Record<string, unknown>> {
    return this.get(path`/custom/${slug}`, { ...options, parse: oneRecord });
  }

  /** Starts a workflow and gives its status URL. With `files`, by field name, it goes as multipart. */
  async executeWorkflow(
    slug: string,
    parameters: Readonly<Record<string, unknown>> = {},
    files: Readonly<Record<string, FileInput>> = {},
    options?: CallOptions,
  ): Promise<string> {
    check.object(parameters, 'parameters');
    check.object(files, 'files');
    const body = Object.keys(files).length > 0 ? await withFiles(parameters, files) : parameters;
    return this.#start(path`/custom/${slug}`, body, options);
  }

  // Utilities, which answer at once

  /** Has the server read a web page. */
  async scrapeUrl(url: string, options?: CallOptions): Promise<ScrapedPage> {
    check.text(url, 'url');
    return this.get('/utilities/scrape_url', {
      ...options,
      query: withCallersQuery({ url }, options),
      parse: field.dto(ScrapedPage),
    });
  }

  /** The directory of job positions. */
  listJobPositions(query: DirectoryQuery = {}, options?: CallOptions): SharpApiList<JobPosition> {
    checkDirectoryQuery(query, 'query');
    return this.paginate(
      '/utilities/job_positions_list',
      pagesOf(field.dto(JobPosition), query, options),
    );
  }

  /** One job position, as the server describes it. */
  async getJobPositionDetails(
    uuid: string,
    options?: CallOptions,
  ): Promise<Record<string, unknown>> {
    return this.get(path`/utilities/job_positions_details/${uuid}`, {
      ...options,
      parse: oneRecord,
    });
  }

  /** The directory of skills, as the server describes them. Its path is unconfirmed. */
  searchSkills(
    query: DirectoryQuery = {},
    options?: CallOptions,
  ): SharpApiList<Record<string, unknown>> {
    checkDirectoryQuery(query, 'query');
    return this.paginate('/utilities/skills_list', pagesOf(field.record, query, options));
  }

  /** The directory of airports. */
  searchAirports(query: AirportQuery = {}, options?: CallOptions): SharpApiList<Airport> {
    checkAirportQuery(query, 'query');
    return this.paginate('/airports', pagesOf(field.dto(Airport), query, options));
  }

  /** The airport with a three-letter IATA code. */
  async getAirportByIataCode(code: string, options?: CallOptions): Promise<Airport> {
    return this.get(path`/airports/iata/${code}`, { ...options, parse: oneAirport });
  }

  /** The airport with a four-letter ICAO code. */
  async getAirportByIcaoCode(code: string, options?: CallOptions): Promise<Airport> {
    return this.get(path`/airports/icao/${code}`, { ...options, parse: oneAirport });
  }

  #submit(type: JobType, body: object, options?: CallOptions): Promise<string> {
    return this.#start(JOB_PATHS[type], body, options);
  }

  /** A job costs credits, and SharpAPI is not known to honour an idempotency key: send it once. */
  async #start(route: string, body: object, options?: CallOptions): Promise<string> {
    const request = { ...options, method: 'POST', body, idempotent: false } as const;
    return this.parseStatusUrl(await this.requestWithResponse(route, request));
  }
}
