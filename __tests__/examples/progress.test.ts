import { Progress } from '../../docs/examples/batch/progress';

describe("the batch example's progress line", () => {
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
