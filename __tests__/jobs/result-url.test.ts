import { operationLocationProtocol } from 'paceline';
import { failureOf } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const path = '/reports/7?insightId=9';
const query = { v: 1, partitionKey: 'europe' };

it.each([
  ['requestWithResponse', (service) => service.requestWithResponse(path, { method: 'PUT', query })],
  ['makeRequest', (service) => service.makeRequest('PUT', path, {}, null, { query })],
])('fetches the result of a PUT by %s with the parameters that look like secrets', (_, start) =>
  virtual(async () => {
    let status = 'Running';
    const routes = {
      'PUT /reports/7': () => ({ status: 202, headers: { 'operation-location': '/operation' } }),
      'GET /operation': () => ({ body: { status } }),
      'GET /reports/7': ({ query }) => ({ body: Object.fromEntries(query) }),
    };
    const polling = { protocol: operationLocationProtocol, timeoutMs: 1000 };
    const { service } = setUp(
      { routes },
      { apiKey: 'the-key', auth: { queryParam: 'key' }, polling },
    );
    const { statusUrl } = await failureOf(
      service.fetchResults(service.parseStatusUrl(await start(service))),
    );
    expect(statusUrl).not.toMatch(/europe|the-key/);

    status = 'Succeeded';
    const { result } = await service.fetchResults(statusUrl);
    expect(result).toEqual({ v: '1', partitionKey: 'europe', insightId: '9', key: 'the-key' });
  })(),
);
