import MockAdapter from 'axios-mock-adapter';
import { ForgecroftService } from 'paceline/forgecroft';

export const BASE_URL = 'https://forgecroft.test/api';
export const OWN_KEY = 'fc_live_own0123456789';
export const SECRET = 'fc_live_new9876543210';
export const PARAMS = {
  name: 'CI',
  scopeType: 'project',
  scopeId: 'p1',
  actionScope: 'write',
} as const;
export const WIRE_KEY = {
  id: 'k1',
  name: 'CI',
  scope_type: 'project',
  scope_id: 'p1',
  action_scope: 'write',
  scopes: ['trigger', 'read'],
};

/** A service whose every request goes to the mock. */
export function mocked(options = {}) {
  const service = new ForgecroftService({
    baseUrl: BASE_URL,
    apiKey: OWN_KEY,
    retry: { delayMs: 0 },
    ...options,
  });
  const mock = new MockAdapter(service.http);
  /** Each request as its method and path, and its body if it has one. */
  const sent = () =>
    mock.history.map((config) => [
      `${config.method.toUpperCase()} ${service.http.getUri(config).replace(BASE_URL, '')}`,
      ...(config.data ? [JSON.parse(config.data)] : []),
    ]);
  return { service, keys: service.apiKeys, mock, sent };
}

export function answering(body: unknown, status = 200) {
  const made = mocked();
  made.mock.onAny().reply(status, body);
  return made;
}
