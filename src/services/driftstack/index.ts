/**
 * Driftstack's API keys, browser sessions and rate limits.
 * @module driftstack
 */
export { DriftstackService } from './driftstack-service';
export * from './dto/api-key';
export * from './dto/rate-limits';
export * from './dto/session';
export * from './enums/api-key-scope';
export * from './enums/limits';
export * from './enums/session';
export * from './errors';
export type { DriftstackOptions, DriftstackRetryOptions } from './options';
export type * from './resources/account';
export type * from './resources/api-keys';
export type * from './resources/sessions';
export * from './scopes';
export * from './tiers';
