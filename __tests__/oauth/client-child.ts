// One of the processes that share a grant. The parent calls its commands over IPC.
import { Redis } from 'ioredis';
import { createClient } from 'paceline';
import { FileTokenStore } from 'paceline/file';
import { createOAuthPlugin } from 'paceline/oauth';
import { RedisTokenStore } from 'paceline/redis';
import { serve } from './ipc';

let client;

serve({
  connect(url, place, options) {
    const store = place.startsWith('redis:')
      ? new RedisTokenStore({ client: new Redis(place) })
      : new FileTokenStore({ path: place });
    const oauth = createOAuthPlugin({
      tokenUrl: `${url}/token`,
      clientId: 'app',
      clientSecret: 'the-client_secret',
      store,
      // Not through `parameters`, which would make each process ask for a token of its own.
      fetch: (to, init) => fetch(to, { ...init, body: `${init.body}&sender=${process.pid}` }),
      ...options,
    });
    client = createClient({ baseUrl: url, plugins: [oauth], rateLimit: false });
  },
  /** Gives the codes of the calls that failed. */
  async call(count) {
    const results = await Promise.allSettled(
      Array.from({ length: count }, () => client.get('/me')),
    );
    return results.flatMap(({ reason }) => reason?.code ?? []);
  },
});
