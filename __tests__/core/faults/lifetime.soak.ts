import { join } from 'node:path';
import { runScript } from '../../helpers/script';
import { onEachTransport, startApi } from './support';

const CHILD = join(__dirname, 'lifetime-child.ts');

onEachTransport((_connect, transport) => {
  test.each([
    ['lives while a call waits', 'waits'],
    ['exits when none does', 'idle'],
  ])(
    'the process %s',
    async (_name, scenario) => {
      const failed = new Set<string | undefined>();
      const api = await startApi({
        jobs: { pendingPolls: 1 },
        faults: ({ path }) => (path === '/hang' ? 'hang' : undefined),
        routes: {
          'GET /ok': () => ({ body: {} }),
          'GET /pause': () => ({ status: 429, headers: { 'retry-after': 3600 } }),
          'GET /once/:status': ({ params: { status } }) =>
            failed.has(status) ? { body: {} } : (failed.add(status), { status: Number(status) }),
        },
      });
      const stdout = await runScript(CHILD, transport, scenario, api.url);
      expect(stdout).toBe('finished\n');
    },
    300_000,
  );
});
