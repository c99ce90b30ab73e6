import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundled } from '../helpers/script';

const folder = join(__dirname, '../../docs/examples/batch');
const cwd = mkdtempSync(join(tmpdir(), 'paceline-example-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function runExample(...args: string[]) {
  bundled(join(folder, 'second-process.ts'));
  const command = [bundled(join(folder, 'main.ts')), ...args];
  return new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(
      process.execPath,
      command,
      { cwd, timeout: 55_000 },
      (_, stdout, stderr) => resolve({ code: child.exitCode, stdout, stderr }),
    );
  });
}

jest.setTimeout(60_000);

describe('the batch example', () => {
  it('finishes more requests than a window holds, in two processes, with no 429', async () => {
    const { code, stdout, stderr } = await runExample('--jobs', '25', '--outage', '0');

    expect(stderr).toBe('');
    expect(stdout).toMatch(/^Process 1 \[#+\] +20\/20 /m);
    expect(stdout).toMatch(/^Process 2 \[#+\] +5\/5 /m);
    expect(stdout).toMatch(/ 10\/20 +\d+ running, 0 failed, about \d+ s to go$/m);
    expect(stdout).toContain('and the times of 20 jobs');
    expect(stdout).toContain('Jobs finished: 25 of 25');
    expect(stdout).toMatch(/429s counted by the server: 0 in \d{2,} requests/);
    expect(stdout).toMatch(/Time taken: \d+\.\d s/);
    expect(stdout).not.toContain('\r');
    expect(code).toBe(0);
  });

  it('passes through an outage with no job lost, and draws it', async () => {
    const { code, stdout } = await runExample();

    expect(stdout).toContain('Jobs finished: 120 of 120');
    expect(stdout).toMatch(/Requests that met an outage of 3 s, and were sent again: [1-9]/);
    const picture = readFileSync(join(cwd, 'paceline-run.svg'), 'utf8');
    expect(picture).toMatch(/class="outage".*Process 1.*Process 2/s);
    expect(code).toBe(0);
  });

  const losses = [
    ['second', '5'],
    ['first', '2'],
  ];

  it.each(losses)('exits with 1 when a job of the %s process is lost', async (_, job) => {
    const { code, stdout, stderr } = await runExample('--jobs', '5', '--lose', job);

    expect(stderr).toMatch(new RegExp(`^Lost "Text \\d of the batch": .*There is no job ${job}`));
    expect(stdout).toContain('Jobs finished: 4 of 5');
    expect(code).toBe(1);
  });

  it('names a bad argument', async () => {
    const { code, stderr } = await runExample('--jobs', 'many');

    expect(stderr).toContain('--jobs must be 1 or more, got "many"');
    expect(code).toBe(1);
  });
});
