/**
 * A rate-limit budget, or OAuth tokens, for a fleet, kept in Redis.
 * @module paceline/redis
 */
export type { IoRedisClient, NodeRedisClient, RedisClient } from './client';
export { RedisStore, type RedisStoreOptions } from './redis-store';
export { RedisTokenStore } from './redis-token-store';
