import { createClient, type ApiPlugin } from 'paceline';
import { startTestApi } from 'paceline/testing';

const narrator: ApiPlugin = {
  name: 'narrator',
  setup: () => console.log('setup'),
  beforeRequest(request) {
    console.log('attempt', request.attempt);
    return { ...request, headers: { ...request.headers, 'x-attempt': String(request.attempt) } };
  },
  afterResponse: ({ response }) => console.log('status', response.status),
  dispose: () => console.log('dispose'),
};

async function main(): Promise<void> {
  const api = await startTestApi({ faults: [{ status: 503 }] });
  const client = createClient({
    baseUrl: api.url,
    retry: { maxRetries: 1, delayMs: 10 },
    plugins: [narrator],
  });

  console.log(await client.get('/account'));
  await client.dispose();
  await api.close();
}

void main();
