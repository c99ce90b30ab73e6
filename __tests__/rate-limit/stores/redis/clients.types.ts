import { Cluster, Redis } from 'ioredis';
import { RedisStore } from 'paceline/redis';
import { createClient, createCluster } from 'redis';

new RedisStore({ client: new Redis() });
new RedisStore({ client: new Cluster([]) });
new RedisStore({ client: createClient() });
new RedisStore({ client: createCluster({ rootNodes: [] }), prefix: 'app:' });

// @ts-expect-error A client that is still a promise.
new RedisStore({ client: createClient().connect() });
// @ts-expect-error Connection settings in place of a client.
new RedisStore({ client: { host: 'localhost' } });
