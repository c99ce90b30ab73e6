import { ConfigurationError } from 'paceline';
import { SharpApiJobTypeEnum, SharpApiService } from 'paceline/sharpapi';
import { ACCEPTED, API_KEY, mocked, STATUS_URL } from './fixtures';

function setUp() {
  const { service, mock } = mocked(new SharpApiService({ apiKey: API_KEY, retry: { delayMs: 0 } }));
  mock.onPost().reply(202, ACCEPTED);
  return { service, mock };
}

const file = new File(['%PDF'], 'cv.pdf');
const content = { content: 'Text' };
const [L, Q, N, V, C] = [
  { language: 'German' },
  { max_quantity: 5 },
  { max_length: 80 },
  { voice_tone: 'Witty' },
  { context: 'Shop' },
];
const place = { city: 'Porto', country: 'Portugal' };
const advert = {
  name: 'Baker',
  company_name: 'Crust',
  minimum_work_experience: '2 years',
  minimum_education: 'None',
  employment_type: 'full time',
  country: 'France',
  required_skills: ['Dough'],
  optional_skills: [],
  remote: false,
  visa_sponsored: true,
  ...V,
  ...C,
  ...L,
};

/** The values of the fields, in order, are the method's arguments. */
function route(method, path, ...parts) {
  const body = Object.assign({}, ...parts);
  return { method, path, body, args: Object.values(body) };
}

const ROUTES = [
  route('productReviewSentiment', '/ecommerce/review_sentiment', content),
  route('productCategories', '/ecommerce/product_categories', content, L, Q, V, C),
  route('generateProductIntro', '/ecommerce/product_intro', content, L, N, V),
  route('generateThankYouEmail', '/ecommerce/thank_you_email', content, L, N, V, C),
  {
    ...route('generateProductDescription', '/ecommerce/product_description', content, L),
    args: ['Text', L],
  },
  route('parseResume', '/hr/parse_resume', { file }, L),
  route('resumeJobMatchScore', '/hr/resume_job_match_score', { file }, content, L, C),
  { ...route('generateJobDescription', '/hr/job_description', advert), args: [advert] },
  route('relatedSkills', '/hr/related_skills', content, L, Q),
  route('relatedJobPositions', '/hr/related_job_positions', content, L, Q),
  route('travelReviewSentiment', '/tth/review_sentiment', content),
  route(
    'toursAndActivitiesProductCategories',
    '/tth/ta_product_categories',
    content,
    place,
    L,
    Q,
    V,
    C,
  ),
  route(
    'hospitalityProductCategories',
    '/tth/hospitality_product_categories',
    content,
    place,
    L,
    Q,
    V,
    C,
  ),
  route('detectPhones', '/content/detect_phones', content),
  route('detectEmails', '/content/detect_emails', content),
  route('detectUrls', '/content/detect_urls', content),
  route('detectAddress', '/content/detect_address', content),
  route('detectSpam', '/content/detect_spam', content),
  route('detectProfanities', '/content/detect_profanities', content),
  route('detectAi', '/content/detect_ai', content),
  route('summarizeText', '/content/summarize', content, L, N, V, C),
  route('generateKeywords', '/content/keywords', content, L, Q, V, C),
  route('translate', '/content/translate', content, L, V, C),
  route('paraphrase', '/content/paraphrase', content, L, N, V, C),
  route('proofread', '/content/proofread', content),
  route('generateSeoTags', '/seo/generate_tags', content, L, V),
  route('parseInvoice', '/finance/parse_invoice', { file }),
];
const WORKFLOWS = [
  { ...route('executeWorkflow', '/custom/a%2Fb', content), args: ['a/b', content, {}] },
  {
    ...route('executeWorkflow', '/custom/scan', L, { scan: file }),
    args: ['scan', L, { scan: file }],
  },
];

const bodyOf = ({ data }) =>
  typeof data === 'string' ? JSON.parse(data) : Object.fromEntries(data);

test('there is a route for every kind of job', () => {
  expect(new Set(ROUTES.map(({ path }) => path)).size).toBe(
    Object.keys(SharpApiJobTypeEnum).length,
  );
});

describe.each([...ROUTES, ...WORKFLOWS])('$method', ({ method, path, body, args }) => {
  test(`posts to ${path} and gives the status URL`, async () => {
    const { service, mock } = setUp();
    expect(await service[method](...args, { headers: { 'x-trace': 'abc' } })).toBe(STATUS_URL);

    const [request] = mock.history.post;
    expect(request).toMatchObject({ url: path, headers: { 'x-trace': 'abc' } });
    expect(bodyOf(request)).toEqual(body);
    expect(request.data instanceof FormData).toBe(Object.values(body).includes(file));
  });

  test('is not sent again after a 503, whatever the caller asks', async () => {
    const { service, mock } = setUp();
    mock.onPost().reply(503);
    const options = { idempotencyKey: true, idempotent: true };

    await expect(service[method](...args, options)).rejects.toMatchObject({ status: 503 });
    expect(mock.history.post).toHaveLength(1);
  });
});

test('arguments that are null or missing are left out', async () => {
  const { service, mock } = setUp();
  await service.productCategories('Text', null, undefined, 'Witty');
  await service.generateJobDescription({ name: 'Baker', remote: null });
  expect(mock.history.post.map(bodyOf)).toEqual([{ ...content, ...V }, { name: 'Baker' }]);
});

test.each([
  ['content', 'proofread', [' ']],
  ['content', 'detectSpam', []],
  ['language', 'translate', ['Text']],
  ['language', 'summarizeText', ['Text', 80]],
  ['maxLength', 'summarizeText', ['Text', 'German', 'Witty']],
  ['maxQuantity', 'relatedSkills', ['Text', null, 0]],
  ['context', 'resumeJobMatchScore', [file, 'Text', null, 'x'.repeat(5001)]],
  ['file', 'parseResume', []],
  ['file', 'parseInvoice', [`${__dirname}/missing.pdf`]],
  ['parameters.name', 'generateJobDescription', [{}]],
  ['parameters.companyName', 'generateJobDescription', [{ name: 'Baker', companyName: 'Crust' }]],
  ['files', 'executeWorkflow', ['scan', {}, 'scan.pdf']],
  ['type', 'fetchTypedResults', [STATUS_URL, 'toString']],
])('a bad %s of %s is refused before anything is sent', async (option, method, args) => {
  const { service, mock } = setUp();
  const call = service[method](...args);

  await expect(call).rejects.toBeInstanceOf(ConfigurationError);
  await expect(call).rejects.toMatchObject({ option });
  expect(mock.history).toHaveLength(0);
});
