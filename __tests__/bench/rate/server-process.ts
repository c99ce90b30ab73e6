import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { serve } from './child';
import type { ExpressSpec } from './scenarios';
import type { Hit } from './servers';

const REPLY_MS = 20;

// Greets with its URL, and answers with its log. With no spec it has no limit, to stand behind nginx.
void serve(async (spec: ExpressSpec | null) => {
  const hits: Hit[] = [];
  const app = express();
  app.get('/warm-up', (_request, response) => void response.json({}));
  app.use((_request, response, next) => {
    const at = Date.now();
    response.on('close', () => hits.push({ at, status: response.statusCode }));
    next();
  });
  if (spec) {
    const { requests: limit, windowMs, legacyHeaders, standardHeaders } = spec;
    app.use(rateLimit({ limit, windowMs, legacyHeaders, standardHeaders }));
  }
  app.get('/work', (_request, response) => {
    setTimeout(() => response.json({ ok: true }), REPLY_MS);
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  await fetch(`${url}/warm-up`);
  return { greeting: url, answer: () => hits };
});
