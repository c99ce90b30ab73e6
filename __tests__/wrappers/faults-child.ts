// Runs each recipe and its bare client on the same faults, outside Jest as some are ESM only.
import { startTestApi, type TestFault } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { CLIENTS, echo } from './clients';

const CALLS = 10;
const HAS_TIMEOUT = ['openai', 'anthropic', 'stripe', 'ky', 'axios'];
const saying = (verdict: boolean) => ({
  'x-should-retry': String(verdict),
  'stripe-should-retry': String(verdict),
});
const failing = (status: number, headers = {}) => ({
  status,
  headers,
  body: { error: { message: 'Failed' } },
});

/** Each strikes two of the calls: once, or with `always`, on every attempt. */
const FAULTS: Record<string, { fault: TestFault; always?: true }> = {
  ...Object.fromEntries(
    [408, 409, 429, 500, 502, 503, 529].map((status) => [status, { fault: failing(status) }]),
  ),
  reset: { fault: 'reset' },
  hang: { fault: 'hang' },
  '400 that says to retry': { fault: failing(400, saying(true)) },
  '500 that says not to': { fault: failing(500, saying(false)), always: true },
  'lasting 429': { fault: failing(429), always: true },
};

async function run(client: string, faultName: string, isBare: boolean) {
  const { fault, always } = FAULTS[faultName];
  const sends = new Map<string, number>();
  const api = await startTestApi({
    faults({ body }) {
      const [victim] = /victim\d/.exec(JSON.stringify(body)) ?? [];
      if (!victim) return undefined;
      sends.set(victim, (sends.get(victim) ?? 0) + 1);
      return always || sends.get(victim) === 1 ? fault : undefined;
    },
    routes: { '* /*': () => ({ body: echo('fine') }) },
  });
  const timeoutMs = fault === 'hang' ? 4000 : undefined;
  const send = await CLIENTS[client](api.url, { isBare, timeoutMs });
  let succeeded = 0;
  // One after another, so that both clients meet the faults in the same order.
  for (const text of times(CALLS, (n) => (n % 5 === 2 ? `victim${n}` : 'plain'))) {
    const reply = await send(text).catch(() => undefined);
    if (reply?.['echo'] === 'fine') succeeded++;
  }
  await api.close();
  return { succeeded, mostSends: Math.max(...sends.values()) };
}

async function main() {
  const results = {};
  for (const connect of Object.values(CLIENTS)) await connect('http://127.0.0.1:1');
  const compare = async (client: string, index: number) => {
    await sleep(index * 500);
    const names = Object.keys(FAULTS).filter((n) => n !== 'hang' || HAS_TIMEOUT.includes(client));
    const rows = names.map(async (name) => {
      const [bare, paced] = await Promise.all([run(client, name, true), run(client, name, false)]);
      return [name, { bare, paced }];
    });
    results[client] = Object.fromEntries(await Promise.all(rows));
  };
  await Promise.all(Object.keys(CLIENTS).map(compare));
  console.log(JSON.stringify(results));
}

void main();
