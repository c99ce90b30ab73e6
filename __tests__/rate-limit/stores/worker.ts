/** A process that makes some calls through a shared store, once its parent says so. */
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { CoreService } from 'paceline';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';

class Things extends CoreService {}

async function main() {
  const { baseUrl, path, redisUrl, calls, rateLimit } = JSON.parse(process.argv[2]);
  const client = redisUrl && new Redis(redisUrl);
  const store = client ? new RedisStore({ client }) : new FileStore({ path });
  const things = new Things({ baseUrl, apiKey: 'key', rateLimit: { ...rateLimit, store } });
  process.send('ready');
  await once(process, 'message');
  await Promise.all(Array.from({ length: calls }, () => things.get('/things')));
  await things.dispose();
  client?.disconnect();
  process.send(things.getStats(), () => process.disconnect());
}

void main();
