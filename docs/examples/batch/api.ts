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
  counts: { requests: number; refused: number };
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
  const counts = { requests: 0, refused: 0 };
  let accepted = 0;

  const app = express();
  app.use((_request, response, next) => {
    response.on('finish', () => {
      counts.requests++;
      if (response.statusCode === 429) counts.refused++;
    });
    next();
  });
  app.use(rateLimit({ limit: LIMIT, windowMs: WINDOW_MS, standardHeaders: 'draft-8' }));
  app.use((_request, _response, next) => void sleep(between(REPLY_MS)).then(() => next()));

  app.post('/jobs', express.json(), (request, response) => {
    const text: unknown = request.body?.text;
    if (typeof text !== 'string') {
      response.status(422).json({ message: 'text must be a string' });
      return;
    }
    const id = String(++accepted);
    const words = text.match(/\S+/g)?.length ?? 0;
    if (accepted !== forgetJob) jobs.set(id, { words, readyAt: Date.now() + between(JOB_MS) });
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
  return { url: `http://127.0.0.1:${port}`, counts, close: () => server.close() };
}
