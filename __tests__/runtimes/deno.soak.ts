import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runInstall } from 'deno/install_api.cjs';
import { startTestApi } from 'paceline/testing';
import { times } from '../helpers/promises';
import { bundled } from '../helpers/script';
import { startStreams, STREAM_RESULTS } from './streams';

it('paces a service, a fetch and an axios instance on Deno, and reads streams', async () => {
  const rateLimit = { limit: 5, windowMs: 1000, headers: 'draft-7' } as const;
  const apis = await Promise.all(times(3, () => startTestApi({ rateLimit })));
  const streams = await startStreams();
  try {
    // What the package's install script would do. It finds the binary that npm has installed.
    const deno = runInstall();
    const flags = [
      '--no-lock',
      '--allow-net=127.0.0.1',
      '--allow-env',
      '--allow-read',
      '--allow-sys',
    ];
    const script = bundled(join(__dirname, 'deno-main.ts'));
    const { stdout } = await promisify(execFile)(
      deno,
      ['run', ...flags, script, streams.url, ...apis.map(({ url }) => url)],
      { env: { ...process.env, DENO_NO_UPDATE_CHECK: '1' }, timeout: 100_000 },
    );
    const answers = times(15, () => ({ ok: true }));
    expect(JSON.parse(stdout)).toEqual([STREAM_RESULTS, answers, answers, answers]);
    expect(apis.map(({ stats }) => stats.refused)).toEqual([0, 0, 0]);
  } finally {
    streams.close();
    await Promise.all(apis.map((api) => api.close()));
  }
}, 120_000);
