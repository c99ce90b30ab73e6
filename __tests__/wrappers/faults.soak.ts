import { join } from 'node:path';
import { runScript } from '../helpers/script';
import { CLIENTS } from './clients';

let results;

beforeAll(async () => {
  results = JSON.parse(await runScript(join(__dirname, 'faults-child.ts')));
}, 280_000);

describe.each(Object.keys(CLIENTS))('the recipe for %s', (client) => {
  it('gets as many calls through as the bare client, on each fault', () => {
    const rows = Object.entries<Record<string, { succeeded: number }>>(results[client]);
    expect(rows.length).toBeGreaterThan(10);
    expect(rows.filter(([, { bare, paced }]) => paced.succeeded < bare.succeeded)).toEqual([]);
  });

  it('obeys the server on whether to retry, where the bare client does', () => {
    const { bare, paced } = results[client]['500 that says not to'];
    expect(paced.mostSends).toBeLessThanOrEqual(bare.mostSends);
    expect(results[client]['400 that says to retry'].paced.succeeded).toBe(10);
  });

  it('does not multiply retries', () =>
    expect(results[client]['lasting 429'].paced.mostSends).toBe(4));
});
