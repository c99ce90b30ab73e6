import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../forked';
import type { ExpressSpec, FastifySpec, NodeServerSpec } from './scenarios';
import type { Hit } from './servers';

const REPLY_MS = 20;

const hits: Hit[] = [];

function log(response: ServerResponse): void {
  const at = Date.now();
  response.on('close', () => hits.push({ at, status: response.statusCode }));
}

async function listenWithExpress(spec: ExpressSpec | null): Promise<string> {
  const { default: express } = await import('express');
  const { rateLimit } = await import('express-rate-limit');
  const app = express();
  app.get('/warm-up', (_request, response) => void response.json({}));
  app.use((_request, response, next) => {
    log(response);
    next();
  });
  if (spec) {
    const { requests: limit, windowMs, legacyHeaders, standardHeaders } = spec;
    app.use(rateLimit({ limit, windowMs, legacyHeaders, standardHeaders }));
  }
  app.all('/work', (_request, response) => {
    setTimeout(() => response.json({ ok: true }), spec?.slowReplyMs ?? REPLY_MS);
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function listenWithFastify(spec: FastifySpec): Promise<string> {
  const { fastify } = await import('fastify');
  const app = fastify();
  app.addHook('onRequest', async ({ url }, { raw }) => {
    if (url === '/work') log(raw);
  });
  await app.register(import('@fastify/rate-limit'), {
    max: spec.requests,
    timeWindow: spec.windowMs,
  });
  app.get('/warm-up', { config: { rateLimit: false } }, async () => ({}));
  app.all('/work', () => sleep(spec.slowReplyMs ?? REPLY_MS, { ok: true }));
  return app.listen({ host: '127.0.0.1', port: 0 });
}

// Greets with its URL, and answers with its log. With no spec it has no limit, to stand behind nginx.
void serve(async (spec: NodeServerSpec | null) => {
  const url = await (spec?.kind === 'fastify' ? listenWithFastify(spec) : listenWithExpress(spec));
  await fetch(`${url}/warm-up`);
  return { greeting: url, answer: () => hits };
});
