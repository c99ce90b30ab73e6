import MockAdapter from 'axios-mock-adapter';
import { DriftstackService, type DriftstackOptions } from 'paceline/driftstack';

export const API_KEY = 'ds_live_callerscallerscallers';
export const PLAINTEXT = 'ds_live_9f8e7dshownonceshownonce';

export const KEY = {
  id: 'key_3f0c1a52-7d1e-4b6a-9c55-0e2f8a1b7c01',
  name: 'deploys',
  key_prefix: 'ds_live_9f8e7d',
  scopes: ['read', 'write'],
  last_used_at: '2026-03-02T08:30:00.000Z',
  revoked_at: null,
  expires_at: '2027-03-01T00:00:00.000Z',
  created_at: '2026-03-01T12:00:00.000Z',
};
export const CREATED_KEY = { ...KEY, plaintext: PLAINTEXT };
export const ROTATION = {
  rotated_from: 'key_3f0c1a52-7d1e-4b6a-9c55-0e2f8a1b7c00',
  grace_period_ends_at: '2026-03-02T12:00:00.000Z',
};
export const ROTATED_KEY = { ...CREATED_KEY, ...ROTATION };

export const SESSION = {
  id: 'ses_8b1d6e40-2c3a-4f7b-a1d9-5e6f7a8b9c01',
  account_id: 'acc_1a2b3c4d-5e6f-4a7b-8c9d-0e1f2a3b4c5d',
  api_key_id: KEY.id,
  status: 'ready',
  archetype: 'iphone17_ios18_7_safari26_4',
  purpose: 'production_customer',
  label: 'checkout',
  metadata: { run: 7 },
  egress_capabilities: {
    udp_associate: true,
    quic_route: 'proxy',
    dns_remote_resolve: false,
    warnings: ['slow'],
  },
  egress_capability_report: { probes: 3 },
  created_at: '2026-03-01T12:00:00.000Z',
  updated_at: '2026-03-01T12:00:05.000Z',
  last_state_at: '2026-03-01T12:00:04.000Z',
  destroyed_at: null,
};

export const uri = (slug: string) => `https://errors.driftstack.dev/${slug}`;

export function problem(status: number, type: string, fields = {}) {
  return { type, title: 'A title', status, detail: 'What went wrong.', ...fields };
}

/** A service on its default base URL, with a mock in place of the network. */
export function mocked(options: DriftstackOptions = {}) {
  const client = new DriftstackService({ apiKey: API_KEY, retry: { delayMs: 0 }, ...options });
  return { client, mock: new MockAdapter(client.http, { onNoMatch: 'throwException' }) };
}
