import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { Progress } from '../../docs/examples/batch/progress';
import { bundled } from '../helpers/script';
import { sized } from '../helpers/soak';

const folder = join(__dirname, '../../docs/examples/batch');

function runExample(...args: string[]) {
  bundled(join(folder, 'second-process.ts'));
  const command = [bundled(join(folder, 'main.ts')), ...args];
  return new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(process.execPath, command, { timeout: 55_000 }, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
  });
}

jest.setTimeout(60_000);

describe('the batch example', () => {
  it('finishes more requests than a window holds, in two processes, with no 429', async () => {
    const { code, stdout, stderr } = await runExample('--jobs', '25');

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

  const losses = [
    ['second', '5'],
    ['first', '2'],
  ];

  it.each(sized(losses.slice(0, 1), losses))(
    'exits with 1 when a job of the %s process is lost',
    async (_, job) => {
      const { code, stdout, stderr } = await runExample('--jobs', '5', '--lose', job);

      expect(stderr).toMatch(new RegExp(`^Lost "Text \\d of the batch": .*There is no job ${job}`));
      expect(stdout).toContain('Jobs finished: 4 of 5');
      expect(code).toBe(1);
    },
  );

  it('names a bad argument', async () => {
    const { code, stderr } = await runExample('--jobs', 'many');

    expect(stderr).toContain('--jobs must be 1 or more, got "many"');
    expect(code).toBe(1);
  });
});

describe('its progress line', () => {
  function draw(total: number, screen: { isTTY: boolean; columns?: number }) {
    const writes: string[] = [];
    const stdout = { ...screen, write: (text: string) => writes.push(text) };
    const spy = jest.spyOn(process, 'stdout', 'get').mockReturnValue(stdout as never);
    const progress = new Progress('Jobs');
    for (let succeeded = 1; succeeded <= total; succeeded++) {
      const counts = { total, submitted: total, running: total - succeeded, succeeded, failed: 0 };
      progress.show({ ...counts, remainingMs: undefined, expectedFinish: undefined });
    }
    spy.mockRestore();
    return writes;
  }

  it('is redrawn in place on a terminal, within its width', () => {
    expect(draw(2, { isTTY: true, columns: 41 })).toEqual([
      '\rJobs [##########..........]     1/2  1 r\x1b[K',
      '\rJobs [####################]     2/2  0 r\x1b[K\n',
    ]);
  });

  it('is a few whole lines in a pipe, ending with the last job', () => {
    const counts = draw(10, { isTTY: false }).map((line) => /(\d+)\/10 .*\n$/.exec(line)?.[1]);

    expect(counts).toEqual(['3', '6', '9', '10']);
  });
});
