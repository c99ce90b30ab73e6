import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startTestApi } from 'paceline/testing';
import { times } from '../helpers/promises';
import { bundled, runScript } from '../helpers/script';

it('finishes a batch whose process was killed, and submits nothing twice', async () => {
  const submitted = [];
  let status = 'pending';
  const api = await startTestApi({
    routes: {
      'POST /jobs': ({ body }) => {
        const { n } = body as { n: number };
        submitted.push(n);
        return { status: 202, body: { status_url: `/jobs/${n}` } };
      },
      'GET /jobs/:n': ({ params }) => ({ body: { status, result: Number(params.n) } }),
    },
  });
  const folder = mkdtempSync(join(tmpdir(), 'paceline-'));
  const script = join(__dirname, 'crash-child.ts');
  const args = [api.url, join(folder, 'journal'), '10'];
  writeFileSync(args[1], '');
  const child = fork(bundled(script), args);
  try {
    const messages = on(child, 'message');
    for (let saved = 0; saved < 4; saved++) await messages.next();
    child.kill('SIGKILL');
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    expect(submitted).toHaveLength(4);

    status = 'success';
    const all = times(10, (n) => n);
    expect(JSON.parse(await runScript(script, ...args))).toEqual(all);
    expect(submitted.sort()).toEqual(all);
  } finally {
    child.kill('SIGKILL');
    await api.close();
    rmSync(folder, { recursive: true });
  }
}, 60_000);
