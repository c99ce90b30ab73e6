// Runs outside Jest, which cannot load the packages that are ESM only.
import type { AddressInfo } from 'node:net';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { startTestApi } from 'paceline/testing';
import { sleep } from '../helpers/promises';
import { CLIENTS, echo } from './clients';

const CALLS = 80;
/** With more side by side on a busy machine, requests take seconds to reach their server. */
const LANES = 3;
const sentence = (n: number) => `call ${n}: café ${'x'.repeat(2000)}`;
const textIn = (body) => body.messages?.[0].content ?? body.text ?? body.description;

async function startExpress() {
  let refused = 0;
  const app = express();
  app.use(
    rateLimit({
      limit: 20,
      windowMs: 2000,
      handler: (_request, response) => void (refused++, response.status(429).json({})),
    }),
  );
  app.use(express.json(), express.urlencoded());
  app.use((request, response) => void response.json(echo(textIn(request.body))));
  const server = app.listen(0, '127.0.0.1');
  await new Promise((resolve) => server.once('listening', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    refused: () => refused,
    close: () => (server.closeAllConnections(), server.close()),
  };
}

/** Requests are plentiful here. It is the tokens that allow 20 calls in 2 s. */
async function startTokenApi(headers: 'by-unit' | 'anthropic') {
  const api = await startTestApi({
    rateLimit: {
      limit: 1000,
      windowMs: 2000,
      algorithm: 'token-bucket',
      headers,
      quotas: { tokens: { limit: 200_000, unit: 'tokens' } },
      cost: () => ({ tokens: 10_000 }),
    },
    workMs: 50,
    routes: {
      '* /*': ({ body }) => {
        const data =
          typeof body === 'string' ? Object.fromEntries(new URLSearchParams(body)) : body;
        return { body: echo(textIn(data)) };
      },
    },
  });
  return { url: api.url, refused: () => api.stats.refused, close: () => api.close() };
}

async function run(name: string, send, server) {
  try {
    const replies = await Promise.all(Array.from({ length: CALLS }, (_, n) => send(sentence(n))));
    const intact = replies.filter((reply, n) => reply.echo === sentence(n)).length;
    return [name, { intact, refused: server.refused() }];
  } catch (error) {
    return [name, { error: String(error) }];
  } finally {
    await server.close();
  }
}

async function main() {
  // Loading a package stalls this process, servers included, so all are loaded before any call.
  const rigs: Parameters<typeof run>[] = [];
  for (const [name, connect] of Object.entries(CLIENTS)) {
    const servers = {
      express: await startExpress(),
      tokens: await startTokenApi(name === 'anthropic' ? name : 'by-unit'),
    };
    for (const [kind, server] of Object.entries(servers))
      rigs.push([`${name} on ${kind}`, await connect(server.url), server]);
  }
  const results: Awaited<ReturnType<typeof run>>[] = [];
  const lane = async (_, index: number) => {
    await sleep(index * 700);
    for (let rig; (rig = rigs.shift());) results.push(await run(...rig));
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  console.log(JSON.stringify(Object.fromEntries(results)));
}

void main();
