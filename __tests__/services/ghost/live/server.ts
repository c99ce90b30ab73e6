import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, openSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { start } from './children';
import type { Installation } from './install';

const BOOT_LIMIT_MS = 300_000;
const SETUP_CALL_LIMIT_MS = 120_000;

async function findFreePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Ghost reads its configuration from the environment, with `__` between the levels. */
function configuration(url: URL, content: string): Record<string, string> {
  return {
    // A name that starts with "test" is what skips the update check.
    NODE_ENV: 'testing-local',
    url: url.origin,
    server__host: url.hostname,
    server__port: url.port,
    paths__contentPath: content,
    database__client: 'better-sqlite3',
    database__connection__filename: join(content, 'data/test.db'),
    privacy__useTinfoil: 'true',
    updateCheck__enabled: 'false',
    updateCheck__url: '',
    explore__update_url: '',
    explore__testimonials_url: '',
    mail__transport: 'stub',
    mail__from: 'test@example.com',
    sendWelcomeEmail: 'false',
    security__staffDeviceVerification: 'false',
    machinePayments__x402__enabled: 'false',
    backgroundJobs__emailAnalytics: 'false',
  };
}

async function answers(url: string): Promise<boolean> {
  try {
    const signal = AbortSignal.timeout(5_000);
    return (await fetch(`${url}/ghost/api/admin/site/`, { signal })).ok;
  } catch {
    return false;
  }
}

/** Starts Ghost with a new database in `folder`, and gives its URL once it answers. */
export async function startGhost({ node, ghost }: Installation, folder: string): Promise<string> {
  const url = new URL(`http://127.0.0.1:${await findFreePort()}`);
  const content = join(folder, 'content');
  cpSync(join(ghost, 'content'), content, { recursive: true });
  const logFile = join(folder, 'ghost.log');
  const log = openSync(logFile, 'a');
  const child = start(node, ['--require', join(__dirname, 'confine.cjs'), 'index.js'], {
    cwd: ghost,
    env: { PATH: process.env.PATH, TMPDIR: folder, ...configuration(url, content) },
    stdio: ['pipe', log, log],
  });
  await once(child, 'spawn');

  const giveUpAt = performance.now() + BOOT_LIMIT_MS;
  while (!(await answers(url.origin))) {
    if (child.exitCode !== null || child.signalCode !== null || performance.now() > giveUpAt) {
      throw new Error(`Ghost did not start:\n${readFileSync(logFile, 'utf8').slice(-4000)}`);
    }
    await sleep(250);
  }
  return url.origin;
}

/** Makes the owner and an integration, and gives the integration's keys. */
export async function createKeys(url: string): Promise<{ content: string; admin: string }> {
  let cookie = '';
  const post = async (path: string, body: object): Promise<string> => {
    const response = await fetch(`${url}/ghost/api/admin/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', origin: url, cookie },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(SETUP_CALL_LIMIT_MS),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`Ghost answered ${path} with ${response.status}: ${text}`);
    cookie = response.headers.getSetCookie()[0]?.split(';')[0] ?? cookie;
    return text;
  };

  const [email, password] = ['owner@example.com', randomUUID()];
  await post('authentication/setup/', {
    setup: [{ name: 'Owner', email, password, blogTitle: 'Paceline' }],
  });
  await post('session/', { username: email, password });
  const created = await post('integrations/?include=api_keys', {
    integrations: [{ name: 'Tests' }],
  });
  const keys: { type: string; secret: string }[] = JSON.parse(created).integrations[0].api_keys;
  const secretOf = (type: string): string => keys.find((key) => key.type === type)!.secret;
  return { content: secretOf('content'), admin: secretOf('admin') };
}
