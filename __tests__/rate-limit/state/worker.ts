// Restores state from a file if there is one, makes some calls, and saves its own.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createClient } from 'paceline';

async function main() {
  const [baseUrl, file, calls] = process.argv.slice(2);
  const client = createClient({ baseUrl, rateLimit: { requests: 4, windowMs: 600_000 } });
  client.setRateLimitState(existsSync(file) ? readFileSync(file) : null);
  client.on('queued', ({ reason }) => reason === 'limit' && client.dispose());
  for (let call = 0; call < Number(calls); call++) await client.get('/x').catch(() => undefined);
  writeFileSync(file, JSON.stringify(client.getRateLimitState()));
}

void main();
