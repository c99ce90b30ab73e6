import MockAdapter from 'axios-mock-adapter';

export const API_KEY = 'sharp-secret-key-123';
export const BASE_URL = 'https://sharpapi.com/api/v1';
export const JOB_ID = '5de4887a-0dfd-49b6-8edb-9280e468c210';
export const STATUS_PATH = `/job/status/${JOB_ID}`;
export const STATUS_URL = BASE_URL + STATUS_PATH;
export const ACCEPTED = { status_url: STATUS_URL, job_id: JOB_ID };
export const PONG = { ping: 'pong', timestamp: '2026-03-01T10:00:00.000000Z' };

export const QUOTA = {
  timestamp: '2026-03-01T10:00:00.000000Z',
  on_trial: false,
  trial_ends: '2026-01-15T00:00:00.000000Z',
  subscribed: true,
  current_subscription_start: '2026-02-15T00:00:00.000000Z',
  current_subscription_end: '2026-03-15T00:00:00.000000Z',
  current_subscription_reset: '2026-03-16T00:00:00.000000Z',
  subscription_words_quota: 100_000,
  subscription_words_used: 9608,
  subscription_words_used_percentage: 0.1,
  requests_per_minute: 120,
};

export function polled(status, result = null, more = {}) {
  const attributes = { status, type: 'content_translate', result, ...more };
  return { data: { type: 'api_job_result', id: JOB_ID, attributes } };
}

/** Puts a mock on a service, so that nothing it sends leaves the process. */
export function mocked(service) {
  return { service, mock: new MockAdapter(service.http, { onNoMatch: 'throwException' }) };
}
