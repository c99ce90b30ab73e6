/** A process that claims as fast as it can until it is held, and reports its tickets' marks. */
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';
import { claimOn, userOf, windowOf } from './exchanges';

async function main() {
  const { path, redisUrl, size } = JSON.parse(process.argv[2]);
  const store = redisUrl
    ? new RedisStore({ client: new Redis(redisUrl) })
    : new FileStore({ path });
  process.send('ready');
  await once(process, 'message');
  const marks: number[] = [];
  for (;;) {
    const [verdict] = await userOf(store).ask(claimOn(windowOf(size)));
    if ('reason' in verdict) return process.send(marks);
    marks.push(verdict.marks[0].sent);
  }
}

void main();
