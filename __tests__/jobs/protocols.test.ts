import { doneProtocol, JobStatus, locationProtocol, operationLocationProtocol } from 'paceline';
import { setUp, virtual } from '../helpers/service';

const result = ({ body }) => {
  if (body.fail) throw new Error('It broke');
  return body;
};

describe.each([
  ['location', locationProtocol],
  ['operation-location', operationLocationProtocol],
  ['done', doneProtocol],
])('%s', (format, protocol) => {
  const run = async (submit) => {
    const jobs = { format, pendingPolls: 2, result };
    const { service, elapsed } = setUp({ jobs }, { polling: { protocol, intervalMs: 10_000 } });
    const job = await service.fetchResults(service.parseStatusUrl(await submit(service)));
    expect(elapsed()).toBe(20_000);
    return job;
  };

  it(
    'gives the result',
    virtual(async () => {
      const job = await run((service) => service.makeRequest('POST', '/jobs', { a: 1 }));
      expect(job).toMatchObject({ status: 'success', result: { a: 1 }, error: null });
    }),
  );

  it(
    'returns a failure with its reason',
    virtual(async () => {
      const request = { method: 'POST', body: { fail: true } };
      const job = await run((service) => service.requestWithResponse('/jobs', request));
      expect(job).toMatchObject({ status: 'failed', result: null });
      expect(JSON.stringify(job.error)).toContain('It broke');
    }),
  );
});

it(
  'follows a Location that moves, waits through a 200 that is under way, and ends on a redirect',
  virtual(async () => {
    const { service, paths } = setUp({
      faults: [
        { status: 202, headers: { location: '../moved' } },
        { body: { status: 'Running' } },
        { redirect: '/orders/1', status: 303 },
        { body: { status: 'pending' } },
      ],
    });
    const job = await service.fetchResults('/ops/1', { protocol: locationProtocol });
    expect(paths()).toEqual(['/ops/1', '/moved', '/moved', '/orders/1']);
    expect(job).toMatchObject({ status: 'success', result: { status: 'pending' } });
  }),
);

it(
  'polls again when fetching the result meets a passing fault',
  virtual(async () => {
    const succeeded = { body: { status: 'Succeeded', resourceLocation: '/result' } };
    const { service } = setUp(
      { faults: [{ body: { status: 'Paused' } }, succeeded, 'reset', succeeded, { body: [1] }] },
      { retry: false, polling: { protocol: operationLocationProtocol } },
    );
    expect((await service.fetchResults('/op')).result).toEqual([1]);
  }),
);

it(
  'takes a protocol of your own',
  virtual(async () => {
    const protocol = {
      statusUrl: ({ data }) => `/tasks/${data.task}`,
      read: ({ data }) => ({
        status: data.percent < 100 ? 'busy' : JobStatus.SUCCESS,
        result: data,
      }),
    };
    const faults = [{ task: 7 }, { percent: 50 }, { percent: 100 }].map((body) => ({ body }));
    const { service, paths } = setUp({ faults }, { polling: { protocol } });
    const job = await service.fetchResults(
      service.parseStatusUrl(await service.makeRequest('POST', '/tasks')),
    );
    expect([job.result, paths()]).toEqual([{ percent: 100 }, ['/tasks', '/tasks/7', '/tasks/7']]);
  }),
);
