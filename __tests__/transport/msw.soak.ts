import { join } from 'node:path';
import { closedUrl, runScript } from '../core/faults/support';

// In a process of its own: msw needs ES modules, which Jest does not load here.
test('msw answers for the default adapter', async () => {
  const stdout = await runScript(join(__dirname, 'msw-child.ts'), await closedUrl());
  expect(JSON.parse(stdout)).toEqual({
    result: { id: '1', key: 'Bearer sk_test', body: { name: 'a' } },
    retries: 1,
  });
}, 300_000);
