import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { rateLimit } from 'express-rate-limit';

export const LIMIT = 40;
export const WINDOW_MS = 2000;
const JOB_MS = [600, 1000] as const;
const REPLY_MS = [100, 300] as const;

const between = ([low, high]: readonly [number, number]): number =>
  low + Math.random() * (high - low);

export interface JobApi {
  url: string;
  /** What the server has answered so far. */
  counts: { requests: number; refused: number; failed: number };
  /** Answers every request with a bare 503 for this long, as a proxy would in front of a restart. */
  failFor(durationMs: number): void;
  close(): void;
}

/**
 * Stands in for a vendor: an API on loopback that counts words, slowly, and knows nothing of
 * Paceline. Submissions and polls draw on one limit, and every reply takes a while.
 *
 * @param forgetJob - The number of a job to accept and then forget.
 */
export async function startJobApi(forgetJob?: number): Promise<JobApi> {
  const jobs = new Map<string, { words: number; readyAt: number }>();
  const counts = { requests: 0, refused: 0, failed: 0 };
  const idsByKey = new Map<string, string>();
  let accepted = 0;
  let downUntil = 0;

  const start = (text: string): string => {
    const id = String(++accepted);
    const words = text.match(/\S+/g)?.length ?? 0;
    if (accepted !== forgetJob) jobs.set(id, { words, readyAt: Date.now() + between(JOB_MS) });
    return id;
  };

  const app = express();
  app.use((_request, response, next) => {
    response.on('finish', () => {
      counts.requests++;
      if (response.statusCode === 429) counts.refused++;
      if (response.statusCode === 503) counts.failed++;
    });
    if (Date.now() < downUntil) response.sendStatus(503);
    else next();
  });
  app.use(rateLimit({ limit: LIMIT, windowMs: WINDOW_MS, standardHeaders: 'draft-8' }));
  app.use((_request, _response, next) => void sleep(between(REPLY_MS)).then(() => next()));

  app.post('/jobs', express.json(), (request, response) => {
    const text: unknown = request.body?.text;
    if (typeof text !== 'string') {
      response.status(422).json({ message: 'text must be a string' });
      return;
    }
    const key = request.get('idempotency-key') ?? crypto.randomUUID();
    const id = idsByKey.get(key) ?? start(text);
    idsByKey.set(key, id);
    response.status(202).json({ status_url: `/jobs/${id}` });
  });

  app.get('/jobs/:id', ({ params: { id } }, response) => {
    const job = jobs.get(id);
    if (!job) response.status(410).json({ message: `There is no job ${id}` });
    else if (Date.now() < job.readyAt) response.json({ id, status: 'pending' });
    else response.json({ id, status: 'success', result: { words: job.words } });
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://127.0.0.1:${port}`,
    counts,
    failFor: (durationMs) => void (downUntil = Date.now() + durationMs),
    close: () => server.close(),
  };
}
