import { createClient } from 'paceline';
import { startTestApi } from 'paceline/testing';

async function main(): Promise<void> {
  const api = await startTestApi({ apiKey: 'fresh-token' });
  let refreshes = 0;
  const client = createClient({
    baseUrl: api.url,
    apiKey: 'expired-token',
    auth: {
      refresh() {
        refreshes++;
        return 'fresh-token';
      },
    },
  });

  const answers = await Promise.all(Array.from({ length: 10 }, () => client.get('/account')));
  console.log(`${answers.length} calls succeeded after ${refreshes} refresh`);
  await api.close();
}

void main();
