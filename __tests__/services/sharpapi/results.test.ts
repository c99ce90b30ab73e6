import {
  Resume,
  SharpApiJob,
  SharpApiJobTypeEnum,
  SharpApiService,
  toTypedJob,
} from 'paceline/sharpapi';
import { API_KEY, JOB_ID, mocked, polled, STATUS_PATH, STATUS_URL } from './fixtures';

function fetchTyped(type, body) {
  const { service, mock } = mocked(new SharpApiService(API_KEY));
  mock.onGet(STATUS_PATH).reply(200, body);
  return service.fetchTypedResults(STATUS_URL, type);
}

const read = (type, result) =>
  toTypedJob(new SharpApiJob(JOB_ID, type, 'success', result), type).result;

const sentiment = { score: 85, opinion: 'POSITIVE' };
const weighted = [{ name: 'Shoes', weight: 9.5 }];
const check = { pass: false, score: 90, reason: 'Bait' };
const scores = { overall_match: 71, skills_match: 80 };
const invoice = {
  source_pages: [1],
  seller: { name: 'Crust' },
  buyer: [],
  line_items: [{ total: 5 }],
};
const typedInvoice = {
  sourcePages: [1],
  seller: { name: 'Crust' },
  buyer: {},
  payment: {},
  lineItems: [{ total: 5 }],
};

/** The type, its result on the wire, and the typed result where that differs. */
const RESULTS = [
  ['ecommerce_review_sentiment', sentiment],
  [
    'ecommerce_review_sentiment',
    { score: '50', opinion: 'MIXED' },
    { score: 50, opinion: 'MIXED' },
  ],
  ['ecommerce_product_categories', weighted],
  ['ecommerce_product_intro', { product_intro: 'Light' }, 'Light'],
  ['ecommerce_thank_you_email', { email: 'Thanks' }, 'Thanks'],
  ['ecommerce_product_description', { any: ['shape'] }],
  [
    'hr_parse_resume',
    {
      candidate_name: 'A. Candidate',
      candidate_spoken_languages: ['French'],
      positions: [{ position_name: 'Baker', start_date: '2020-03-02', skills: ['Dough'] }],
      education_qualifications: [{ school_name: 'Mill', end_date: '2019' }],
    },
    {
      candidateName: 'A. Candidate',
      candidateEmail: null,
      candidateSpokenLanguages: ['French'],
      candidateHonorsAndAwards: [],
      positions: [
        {
          positionName: 'Baker',
          startDate: new Date('2020-03-02'),
          endDate: null,
          skills: ['Dough'],
        },
      ],
      educationQualifications: [{ schoolName: 'Mill', endDate: new Date('2019-01-01') }],
    },
  ],
  [
    'hr_resume_job_match_score',
    { match_scores: scores, explanations: { skills_match: 'Most' } },
    { overallMatch: 71, matchScores: scores, explanations: { skills_match: 'Most' } },
  ],
  [
    'hr_job_description',
    { job_short_description: 'Bake', job_requirements: 'Dough', job_responsibilities: 'Bread' },
    { shortDescription: 'Bake', requirements: 'Dough', responsibilities: 'Bread' },
  ],
  [
    'hr_related_skills',
    { skill: 'Go', related_skills: weighted },
    { skill: 'Go', relatedSkills: weighted },
  ],
  [
    'hr_related_job_positions',
    { job_position: 'Cook', related_job_positions: weighted },
    { jobPosition: 'Cook', relatedJobPositions: weighted },
  ],
  ['tth_review_sentiment', sentiment],
  ['tth_ta_product_categories', weighted],
  ['tth_hospitality_product_categories', weighted],
  [
    'content_detect_phones',
    [{ detected_number: '555 0100', parsed_number: '+15550100' }],
    [{ detectedNumber: '555 0100', parsedNumber: '+15550100' }],
  ],
  ['content_detect_emails', ['a@example.com']],
  ['content_detect_emails', []],
  ['content_detect_urls', [{ url: 'https://example.com', protocol: 'https' }]],
  ['content_detect_address', [{ any: 'shape' }]],
  ['content_detect_spam', check],
  ['content_detect_profanities', check],
  [
    'content_detect_ai',
    {
      ai_likelihood_percent: 88,
      assessment: 'Likely',
      reasoning: 'Even',
      flagged_parts: [{ text: 'So', reason: 'Stock' }],
    },
    {
      aiLikelihoodPercent: 88,
      assessment: 'Likely',
      reasoning: 'Even',
      flaggedParts: [{ text: 'So', reason: 'Stock' }],
    },
  ],
  ['content_summarize', { summary: 'Short' }, 'Short'],
  ['content_keywords', ['bread']],
  ['content_keywords', { keywords: ['bread'] }, ['bread']],
  [
    'content_translate',
    { content: 'Hallo', from_language: 'English', to_language: 'German' },
    { content: 'Hallo', fromLanguage: 'English', toLanguage: 'German' },
  ],
  ['content_paraphrase', { paraphrase: 'Again' }, 'Again'],
  ['content_proofread', '[sic] is Latin'],
  ['content_proofread', { proofread: 'Right' }, 'Right'],
  [
    'seo_generate_tags',
    { meta_tags: { 'og:title': 'Bread' } },
    { metaTags: { 'og:title': 'Bread' } },
  ],
  ['invoice_parse', [invoice], [typedInvoice]],
  ['invoice_parse', invoice, [typedInvoice]],
].map(([type, wire, typed = wire]) => ({ type, wire, typed }));

test('every kind of job has a case', () => {
  expect(new Set(RESULTS.map(({ type }) => type))).toEqual(
    new Set(Object.values(SharpApiJobTypeEnum)),
  );
});

test.each(RESULTS)(
  '$type is typed, whether it comes decoded or not',
  async ({ type, wire, typed }) => {
    for (const result of [wire, JSON.stringify(wire)]) {
      expect(await fetchTyped(type, polled('success', result))).toMatchObject({
        id: JOB_ID,
        result: typed,
      });
    }
  },
);

test('a failed job is returned, with its reason', async () => {
  const job = await fetchTyped('hr_parse_resume', polled('failed', null, { error: 'Unreadable' }));
  expect(job).toMatchObject({ status: 'failed', result: null, error: 'Unreadable' });
});

test('a result of the wrong shape names the field, and says where the job is', async () => {
  const body = polled('success', [{ name: 'Shoes', weight: 'heavy' }]);
  await expect(fetchTyped('ecommerce_product_categories', body)).rejects.toMatchObject({
    code: 'INVALID_RESPONSE',
    field: 'result.0.weight',
    statusUrl: STATUS_URL,
  });
});

test('a DTO keeps new fields in raw, and writes its dates in ISO 8601', () => {
  const resume = read('hr_parse_resume', { hobby: 'Rye', positions: [{ start_date: '2020-03' }] });

  expect(resume).toBeInstanceOf(Resume);
  expect(resume.raw.hobby).toBe('Rye');
  expect(resume.toJSON().positions[0].startDate).toBe('2020-03-01T00:00:00.000Z');
});

test.each(['Present', '', '2020-13', '20200'])(
  'the resume date %p is null, and is kept in raw',
  (text) => {
    const [position] = read('hr_parse_resume', { positions: [{ end_date: text }] }).positions;
    expect([position.endDate, position.raw.end_date]).toEqual([null, text]);
  },
);
