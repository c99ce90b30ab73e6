import { http, HttpResponse } from 'msw';
import { setupServer } from 'msw/node';
import { createClient } from 'paceline';

async function main(baseUrl: string) {
  const server = setupServer(
    http.put(`${baseUrl}/things/:id`, () => HttpResponse.error(), { once: true }),
    http.put(`${baseUrl}/things/:id`, async ({ params, request }) => {
      const key = request.headers.get('authorization');
      return HttpResponse.json({ id: params.id, key, body: await request.json() });
    }),
  );
  server.listen({ onUnhandledRequest: 'error' });
  const client = createClient({ baseUrl, apiKey: 'sk_test', retry: { delayMs: 1 } });
  const result = await client.put('/things/1', { name: 'a' });
  console.log(JSON.stringify({ result, retries: client.getStats().retries }));
  server.close();
}

void main(process.argv[2]!);
