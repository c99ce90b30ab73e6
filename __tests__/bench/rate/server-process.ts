import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../forked';
import type { FrameworkSpec, NodeServerSpec } from './scenarios';
import type { Hit } from './servers';

const REPLY_MS = 20;

const hits: Hit[] = [];

function log(response: ServerResponse): void {
  const at = Date.now();
  response.on('close', () => hits.push({ at, status: response.statusCode }));
}

async function listenWithExpress(spec: NodeServerSpec): Promise<string> {
  const { default: express } = await import('express');
  const { rateLimit } = await import('express-rate-limit');
  const app = express();
  app.get('/warm-up', (_request, response) => void response.json({}));
  app.use((_request, response, next) => {
    log(response);
    next();
  });
  if (spec.kind === 'express') {
    const { before, legacyHeaders, standardHeaders } = spec;
    for (const { requests: limit, windowMs } of before ? [before, spec] : [spec])
      app.use(rateLimit({ limit, windowMs, legacyHeaders, standardHeaders }));
  }
  app.all('/work', (_request, response) => {
    setTimeout(() => response.json({ ok: true }), spec.slowReplyMs ?? REPLY_MS);
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function listenWithFastify(spec: FrameworkSpec<'fastify'>): Promise<string> {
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

async function listenWithNest(spec: FrameworkSpec<'nestjs'>): Promise<string> {
  await import('reflect-metadata');
  const { All, Controller, Module } = await import('@nestjs/common');
  const { APP_GUARD, NestFactory } = await import('@nestjs/core');
  const { ThrottlerGuard, ThrottlerModule } = await import('@nestjs/throttler');

  // The decorators are called by hand, as the project is not compiled with TypeScript's older ones.
  class Work {
    work() {
      return sleep(spec.slowReplyMs ?? REPLY_MS, { ok: true });
    }
  }
  class App {}
  All('work')(Work.prototype, 'work', Object.getOwnPropertyDescriptor(Work.prototype, 'work')!);
  Controller()(Work);
  Module({
    imports: [ThrottlerModule.forRoot([{ limit: spec.requests, ttl: spec.windowMs }])],
    controllers: [Work],
    providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }],
  })(App);

  const app = await NestFactory.create(App, { logger: false });
  app.use(({ url }: IncomingMessage, response: ServerResponse, next: () => void) => {
    if (url === '/work') log(response);
    next();
  });
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

function listen(spec: NodeServerSpec): Promise<string> {
  if (spec.kind === 'fastify') return listenWithFastify(spec);
  return spec.kind === 'nestjs' ? listenWithNest(spec) : listenWithExpress(spec);
}

// Greets with its URL, and answers with its log.
void serve(async (spec: NodeServerSpec) => {
  const url = await listen(spec);
  await fetch(`${url}/warm-up`);
  return { greeting: url, answer: () => hits };
});
