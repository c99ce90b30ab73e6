import { readFileSync } from 'node:fs';
import { isAuthError, isQuotaExceededError, isTransportError } from 'paceline';
import {
  SharpApiJobTypeEnum as JobType,
  SharpApiLanguages,
  SharpApiService,
  toTypedJob,
} from 'paceline/sharpapi';
import { startTestApi } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { API_KEY, polled, QUOTA } from './fixtures';

const WINDOW_MS = 300;
let api;

/** A SharpAPI in which each job costs a credit and is pending at its first poll. */
async function start({ credits = 100, ...options } = {}) {
  const jobs = [];
  const submit =
    (resultOf) =>
    async ({ body }) => {
      if (jobs.length >= credits) return { status: 402, body: { message: 'Out of credits' } };
      const id = jobs.push({ result: JSON.stringify(await resultOf(body)), polls: 0 }) - 1;
      return {
        status: 202,
        body: { status_url: `${api.url}/api/v1/job/status/${id}`, job_id: `${id}` },
      };
    };
  api = await startTestApi({
    apiKey: API_KEY,
    rateLimit: { limit: 10, windowMs: WINDOW_MS, algorithm: 'sliding-log', headers: 'no-reset' },
    routes: {
      'GET /api/v1/quota': () => ({
        body: { ...QUOTA, requests_per_minute: null, subscription_words_used: jobs.length },
      }),
      'POST /api/v1/content/translate': submit(({ content, language }) => ({
        content: content.toUpperCase(),
        from_language: 'English',
        to_language: language,
      })),
      'POST /api/v1/hr/parse_resume': submit(async (form) => ({
        candidate_name: form.get('file').name,
        candidate_address: await form.get('file').text(),
        candidate_language: form.get('language'),
      })),
      'GET /api/v1/job/status/:id': ({ params }) => {
        const job = jobs[params.id];
        return { body: job.polls++ === 0 ? polled('pending') : polled('success', job.result) };
      },
    },
  });
  const service = new SharpApiService({
    apiKey: API_KEY,
    baseUrl: `${api.url}/api/v1`,
    rateLimit: { requests: 10, windowMs: WINDOW_MS },
    polling: { intervalMs: 5 },
    retry: { delayMs: 1 },
    ...options,
  });
  return { service, jobs };
}

afterEach(() => api.close());

test('a batch of several times the limit loses no job and meets no 429', async () => {
  const { service } = await start();
  const texts = Array.from({ length: 12 }, (_, index) => `text ${index}`);
  const translations = [];
  const submit = (text, options) =>
    service.translate(text, SharpApiLanguages.GERMAN, null, null, options);

  for await (const { index, job, error } of service.runJobs(texts, submit)) {
    expect(error).toBeUndefined();
    translations[index] = toTypedJob(job, JobType.CONTENT_TRANSLATE).result.content;
  }

  expect(translations).toEqual(texts.map((text) => text.toUpperCase()));
  expect(api.stats).toMatchObject({ accepted: 36, refused: 0 });
}, 30_000);

test.each([
  ['a path', __filename, 'over-http.test.ts', readFileSync(__filename, 'utf8')],
  ['a Blob', new Blob(['Grüße']), 'blob', 'Grüße'],
])(
  'an upload from %s arrives whole after a 429',
  async (_name, file, candidateName, candidateAddress) => {
    const { service, jobs } = await start();
    api.failNext({ status: 429, headers: { 'retry-after': 0 } });
    const statusUrl = await service.parseResume(file, 'French');
    const { result } = await service.fetchTypedResults(statusUrl, JobType.HR_PARSE_RESUME);

    expect(result).toMatchObject({ candidateName, candidateAddress, candidateLanguage: 'French' });
    expect(jobs).toHaveLength(1);
  },
);

test('a job whose reply is lost is paid for once', async () => {
  const { service } = await start();
  api.failNext('reset-after');
  const error = await failureOf(
    service.translate('Hi', 'German', null, null, { idempotencyKey: true }),
  );

  expect(isTransportError(error)).toBe(true);
  expect((await service.quota()).subscription_words_used).toBe(1);
});

test.each([
  ['a wrong key', { apiKey: 'wrong-key' }, isAuthError],
  ['no credits', { credits: 0 }, isQuotaExceededError],
])('%s fails at the first try', async (_name, options, guard) => {
  const { service } = await start(options);
  expect(guard(await failureOf(service.translate('Hi', 'German')))).toBe(true);
  expect(api.stats.received).toBe(1);
});
