import { statusUrlProtocol } from 'paceline';
import type { TestRateLimit } from 'paceline/testing';
import { between, type JobLoad, type Strategy } from './jobs-race';

const MAX_BACKOFF_MS = 30_000;

const limit = (requests: number, minutes = 1): TestRateLimit => ({
  limit: requests,
  windowMs: minutes * 60_000,
  headers: 'draft-8',
});
const usual = { rateLimit: limit(60) };

export const LOADS: Record<string, JobLoad> = {
  '100 of 2–4 s, one at a time': { ...usual, jobs: 100, workers: 1, durationMs: between(2, 4) },
  '200 of 60–90 s, 12 at a time': { ...usual, jobs: 200, workers: 12, durationMs: between(60, 90) },
  '200 of 3 s or, one in five, 90 s, 4 at a time': {
    ...usual,
    jobs: 200,
    workers: 4,
    durationMs: (_, random) => (random < 0.2 ? 80_000 + random * 100_000 : 1500 + random * 2500),
  },
  '120 that drop from 60 s to 5 s, 2 at a time': {
    ...usual,
    jobs: 120,
    workers: 2,
    durationMs: (job, random) => (job < 40 ? between(50, 70) : between(4, 6))(job, random),
  },
  '300 of 100–150 s at once': { ...usual, jobs: 300, durationMs: between(100, 150) },
  '150 of 20–40 s at once, 100 requests in 15 min': {
    rateLimit: limit(100, 15),
    jobs: 150,
    durationMs: between(20, 40),
  },
};

const backoff: Strategy['wait'] = async (service, statusUrl) => {
  for (let waitMs = 1000; ; waitMs = Math.min(2 * waitMs, MAX_BACKOFF_MS)) {
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    const { response } = await service.requestWithResponse(statusUrl);
    if (statusUrlProtocol.read(response).status === 'success') return;
  }
};

export const STRATEGIES: Record<string, Strategy> = {
  Learned: {},
  'Every 10 s': { options: { polling: { intervalMs: 10_000 } } },
  'Backoff, 1 s to 30 s': { wait: backoff },
};
