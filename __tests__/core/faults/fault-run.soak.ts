import { join } from 'node:path';
import { runScript } from '../../helpers/script';

test.each([
  [10_000, 'http'],
  [10_000, 'undici'],
  // `fetch` costs several times the CPU of the others.
  [2000, 'fetch'],
])(
  '%i calls over %s settle through mixed faults, and leave nothing behind',
  async (count, transport) => {
    const output = await runScript(join(__dirname, 'fault-run-child.ts'), transport, String(count));
    expect(output).toBe(`${count} calls settled\n`);
  },
  300_000,
);
