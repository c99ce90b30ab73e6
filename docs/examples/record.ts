// Runs the batch that docs/troubleshooting.md reads. Give it a path to have the picture written there.
import { writeFileSync } from 'node:fs';
import { createClient, describePacing } from 'paceline';
import { recordPacing } from 'paceline/recorder';
import { createTestApi, withVirtualTime } from 'paceline/testing';

async function main(): Promise<void> {
  const api = createTestApi({
    rateLimit: { limit: 50, windowMs: 10_000, headers: 'draft-8' },
    workMs: ({ index }) => 100 + ((index * 37) % 400),
    // In the middle of a burst, the server lowers its limit with no warning.
    faults: ({ index }): undefined => void (index === 170 && api.setLimit(30)),
  });
  const client = createClient({ baseUrl: api.url, axios: { adapter: api.adapter } });
  const recorder = recordPacing(client);

  setTimeout(() => console.log(describePacing(client).summary), 15_000);
  api.outage({ afterMs: 18_000, forMs: 14_000 });
  await Promise.all(Array.from({ length: 300 }, (_, id) => client.get(`/orders/${id}`)));

  const [, , path] = process.argv;
  if (path)
    writeFileSync(path, recorder.toSvg({ title: '300 calls, an outage and a lower limit' }));
  recorder.stop();
}

void withVirtualTime(main);
