import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

function batchSetUp(apiOptions = {}) {
  const jobs = {
    durationMs: ({ body }) => body.ms,
    result: ({ body }) => {
      if (body.fail) throw new Error('It broke');
      return body.ms;
    },
  };
  const run = setUp({ jobs, ...apiOptions }, { polling: { intervalMs: 1000 } });
  const submit = async (input, options) =>
    run.service.parseStatusUrl(
      await run.service.makeRequest('POST', input.path ?? '/jobs', input, null, options),
    );
  return { ...run, start: (inputs, options?) => run.service.runJobs(inputs, submit, options) };
}

async function collect(outcomes, into = []) {
  for await (const outcome of outcomes) into.push(outcome);
  return into;
}

it(
  'yields each outcome as it finishes, and one failure ends no other',
  virtual(async () => {
    const inputs = [{ ms: 3000 }, { path: '/nowhere' }, { ms: 1000, fail: true }, { ms: 2000 }];
    expect(await collect(batchSetUp().start(inputs))).toMatchObject([
      { index: 1, input: inputs[1], error: { status: 404 } },
      { index: 2, job: { status: 'failed' } },
      { index: 3, job: { result: 2000 } },
      { index: 0, job: { result: 3000 } },
    ]);
  }),
);

it(
  'runs many jobs under a limit without a refusal',
  virtual(async () => {
    const { api, start } = batchSetUp({
      rateLimit: { limit: 20, windowMs: 5000, headers: 'draft-8' },
    });
    const outcomes = await collect(start(times(100, () => ({ ms: 2000 }))));
    expect(outcomes.filter(({ job }) => job?.succeeded)).toHaveLength(100);
    expect(api.stats.refused).toBe(0);
  }),
);

it(
  'pulls inputs only as there is room, and stops everything on break',
  virtual(async () => {
    const { api, start } = batchSetUp();
    let pulled = 0;
    let closed = false;
    function* endless() {
      try {
        for (;;) yield { ms: ++pulled * 1000 };
      } finally {
        closed = true;
      }
    }
    for await (const { index } of start(endless(), { concurrency: 3 })) if (index === 1) break;
    const sent = api.stats.received;
    await sleep(60_000);
    expect([pulled, closed, api.stats.received]).toEqual([4, true, sent]);
  }),
);

it(
  'yields the jobs already started before it reports a source that failed',
  virtual(async () => {
    async function* broken() {
      yield { ms: 1000 };
      throw new Error('The source broke');
    }
    const outcomes = [];
    await expect(collect(batchSetUp().start(broken()), outcomes)).rejects.toThrow(
      'The source broke',
    );
    expect(outcomes).toMatchObject([{ job: { result: 1000 } }]);
  }),
);

it(
  'ends with the reason of an abort, and sends nothing if it came first',
  virtual(async () => {
    const { api, start, elapsed } = batchSetUp();
    const controller = new AbortController();
    const run = () => failureOf(collect(start([{ ms: 9000 }], { signal: controller.signal })));
    setTimeout(() => controller.abort('stop'), 1500);
    expect([await run(), elapsed()]).toEqual(['stop', 1500]);
    const sent = api.stats.received;
    expect([await run(), api.stats.received]).toEqual(['stop', sent]);
  }),
);
