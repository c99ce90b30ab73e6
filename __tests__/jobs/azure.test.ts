// The expected values are what @azure/core-lro 3.3.1 gives for the same replies.
import { locationProtocol, operationLocationProtocol } from 'paceline';
import { failureOf } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const accepted = (headers = {}) => ({ status: 202, headers, body: {} });
const says = (status, headers = {}) => ({ body: { status }, headers });
const thing = { name: 'thing' };

function scripted(protocol, faults) {
  const run = setUp({ faults }, { polling: { protocol }, retry: false });
  const finish = async (method = 'POST', query = {}) => {
    const started = await run.service.requestWithResponse('/things/1', { method, query });
    return run.service.fetchResults(run.service.parseStatusUrl(started));
  };
  return { ...run, finish };
}

describe.each([
  ['operationLocationProtocol', operationLocationProtocol],
  ['locationProtocol', locationProtocol],
])('%s', (_, protocol) => {
  it.each([
    ['POST', 200, thing],
    ['PUT', 201, thing],
    ['PATCH', 200, { ...thing, status: 'Running' }],
    ['DELETE', 204, undefined],
  ])(
    "takes a %s's %i that names nothing to poll as the result",
    virtual(async (method, status, body) => {
      const { finish, paths } = scripted(protocol, [{ status, body }]);
      expect(await finish(method)).toMatchObject({ status: 'success', result: body ?? null });
      expect(paths()).toEqual(['/things/1']);
    }),
  );

  it.each([
    [{ id: 'vm', status: 'Running' }, 1],
    [{ id: 'vm', status: 'Stopped' }, 1],
    [{ ...thing, status: 'Running' }, 0],
    [{ ...thing, status: 'Stopped' }, 0],
  ])(
    'with Location alone, takes %j after %i polls of 202 as the resource',
    virtual(async (body, polls) => {
      const start = accepted({ location: '/op' });
      const { finish } = scripted(protocol, [start, ...Array(polls).fill(accepted()), { body }]);
      expect(await finish()).toMatchObject({ status: 'success', result: body });
    }),
  );

  it(
    'with Location alone, takes a 500 as a failed job',
    virtual(async () => {
      const { finish } = scripted(protocol, [accepted({ location: '/op' }), { status: 500 }]);
      expect((await finish()).status).toBe('failed');
    }),
  );
});

describe('an operation', () => {
  it.each([
    [{}, '/things/1'],
    [{ location: '/made' }, '/made'],
  ])(
    'of a PATCH with %j ends with the resource at %s',
    virtual(async (headers, resultPath) => {
      const { finish, paths } = scripted(operationLocationProtocol, [
        accepted({ 'azure-asyncoperation': '/op', ...headers }),
        says('Succeeded'),
        { body: thing },
      ]);
      expect((await finish('PATCH')).result).toEqual(thing);
      expect(paths()).toEqual(['/things/1', '/op', resultPath]);
    }),
  );

  it.each(['operation-location', 'azure-asyncoperation'])(
    'moves to a new %s, and is resumed from there',
    virtual(async (header) => {
      const { finish, paths, connect } = scripted(operationLocationProtocol, [
        accepted({ [header]: '/op' }),
        says('Running', { [header]: '/moved' }),
        { status: 403 },
        says('Succeeded'),
        { body: thing },
      ]);
      const { statusUrl } = await failureOf(finish('PUT'));
      expect((await connect().fetchResults(statusUrl)).result).toEqual(thing);
      expect(paths()).toEqual(['/things/1', '/op', '/moved', '/moved', '/things/1']);
    }),
  );
});

it.each([
  ['Succeeded', 'success'],
  ['Failed', 'failed'],
])(
  "polls a PUT's own URL until its provisioningState is %s",
  virtual(async (last, status) => {
    const at = (provisioningState) => ({ body: { properties: { provisioningState } } });
    const faults = [{ ...at('Creating'), status: 201 }, at('Updating'), at(last)];
    const { finish, api } = scripted(operationLocationProtocol, faults);
    expect((await finish('PUT', { v: 2, partitionKey: 'eu' })).status).toBe(status);
    expect(api.requests.map(({ path, query }) => `${path}?${query}`)).toEqual(
      Array(3).fill('/things/1?v=2&partitionKey=eu'),
    );
  }),
);

it(
  'reads a job with Location alone in the same way when another service resumes it',
  virtual(async () => {
    const faults = [accepted({ location: '/op' }), { status: 403 }, says('Stopped')];
    const { finish, connect } = scripted(operationLocationProtocol, faults);
    const { statusUrl } = await failureOf(finish());
    expect((await connect().fetchResults(statusUrl)).result).toEqual({ status: 'Stopped' });
  }),
);

it(
  'locationProtocol still waits on a status URL that answers 200 all along',
  virtual(async () => {
    const report = { id: 7, status: 'running', progress: 0.5, created_at: 1 };
    const faults = [accepted({ location: '/op' }), { body: report }, says('stopped')];
    expect((await scripted(locationProtocol, faults).finish()).status).toBe('failed');
  }),
);
