import { withVirtualTime } from 'paceline/testing';
import { sleep } from '../helpers/promises';
import { inMemory } from './fronts';

const result = ({ body }) => {
  if (body.fail) throw new Error('No luck');
  return { twice: body.n * 2 };
};

/** Submits a job and polls it three times. */
async function runJob(format, body) {
  const { http } = inMemory({ jobs: { format, pendingPolls: 2, retryAfterSeconds: 4, result } });
  const submitted = await http.post('/jobs', body);
  const { data, headers } = submitted;
  const url = data.status_url ?? headers.location ?? headers['operation-location'];
  const polls = [await http.get(url), await http.get(url), await http.get(url)];
  return { http, submitted, polls, last: polls[2] };
}

it('speaks the status-url format', async () => {
  const { submitted, polls, last } = await runJob(undefined, { n: 2 });
  expect(submitted).toMatchObject({ status: 202, data: { job_id: 'job-1' } });
  expect(
    polls.map(({ data, headers }) => [data.data.attributes.status, headers['retry-after']]),
  ).toEqual([
    ['new', '4'],
    ['pending', '4'],
    ['success', undefined],
  ]);
  expect(last.data.data).toEqual({
    type: 'api_job_result',
    id: 'job-1',
    attributes: { status: 'success', type: 'test', result: { twice: 4 } },
  });
});

it('speaks 202 with Location', async () => {
  const { polls, last } = await runJob('location', { n: 2 });
  expect(polls.map(({ status }) => status)).toEqual([202, 202, 200]);
  expect(last.data).toEqual({ twice: 4 });
});

it('speaks Operation-Location', async () => {
  const { http, polls, last } = await runJob('operation-location', { n: 2 });
  expect(polls.map(({ data }) => data.status)).toEqual(['NotStarted', 'Running', 'Succeeded']);
  expect((await http.get(last.data.resourceLocation)).data).toEqual({ twice: 4 });
});

it('speaks done', async () => {
  const { submitted, polls, last } = await runJob('done', { n: 2 });
  expect([submitted.data, polls[1].data]).toEqual(Array(2).fill({ name: 'job-1', done: false }));
  expect(last.data).toEqual({ name: 'job-1', done: true, response: { twice: 4 } });
});

it.each([
  [
    'status-url',
    200,
    { data: { attributes: { status: 'failed', result: null, error: 'No luck' } } },
  ],
  ['location', 422, { error: { message: 'No luck' } }],
  ['operation-location', 200, { status: 'Failed', error: { message: 'No luck' } }],
  ['done', 200, { done: true, error: { message: 'No luck' } }],
])('reports a failed job in the %s format', async (format, status, data) => {
  const { http, last } = await runJob(format, { fail: true });
  expect(last).toMatchObject({ status, data });
  expect((await http.get('/jobs/job-1/result')).status).toBe(404);
});

it('runs a job for its duration, and by default gives back the body', () =>
  withVirtualTime(async () => {
    const { http } = inMemory({ jobs: { path: '/v1/work', durationMs: ({ body }) => body.ms } });
    const { data } = await http.post('/v1/work', { ms: 5000 });
    const poll = async () => (await http.get(data.status_url)).data.data.attributes;
    await sleep(4999);
    expect(await poll()).toMatchObject({ status: 'new', result: null });
    await sleep(1);
    expect(await poll()).toMatchObject({ status: 'success', result: { ms: 5000 } });
    expect((await http.get('/v1/work/job-2')).status).toBe(404);
  }));
