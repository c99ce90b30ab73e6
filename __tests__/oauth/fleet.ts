import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { times } from '../helpers/promises';
import { startRedis } from '../helpers/redis-server';
import { bundled } from '../helpers/script';
import { startChild } from './ipc';

/** A real provider and four client processes, for the enclosing file. */
export function useFleet() {
  const cleanups = [];
  const start = async (name) => {
    const child = await startChild(bundled(join(__dirname, name)));
    cleanups.push(() => child.kill());
    return child;
  };
  const fleet = {
    provider: undefined,
    clients: [],
    /** Signs a user in, and has four processes share the grant in a new store. */
    async signIn(kind: 'a file' | 'Redis', options = {}, lifeSeconds = 3600) {
      const missing = times(4 - fleet.clients.length, () => start('client-child.ts'));
      fleet.clients.push(...(await Promise.all(missing)));
      const refreshToken = await fleet.provider.ask('signIn', lifeSeconds);
      const url = await fleet.provider.ask('url');
      await fleet.ask('connect', url, await placeFor(kind), { refreshToken, ...options });
      return { url, refreshToken };
    },
    ask: async (...command) =>
      (await Promise.all(fleet.clients.map((client) => client.ask(...command)))).flat(),
  };
  async function placeFor(kind) {
    if (kind === 'Redis') {
      const server = await startRedis();
      cleanups.unshift(() => server.stop());
      return server.url;
    }
    const folder = mkdtempSync(join(tmpdir(), 'paceline-tokens-'));
    cleanups.unshift(() => rmSync(folder, { recursive: true }));
    return join(folder, 'tokens.json');
  }
  beforeAll(async () => void (fleet.provider = await start('provider-child.ts')));
  afterAll(async () => {
    while (cleanups.length > 0) await cleanups.pop()();
  });
  return fleet;
}
