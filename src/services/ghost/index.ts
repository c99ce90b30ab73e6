/**
 * Ghost's Content and Admin APIs, as typed resources.
 * @module paceline/ghost
 */
export * from 'paceline/resources';

export { GhostAdminService } from './admin-service';
export { GhostContentService } from './content-service';
export type { GhostDialect } from './dialect';
export * from './filter';
export {
  GhostService,
  type GhostEndpoint,
  type GhostOptions,
  type GhostResource,
} from './ghost-service';
export * from './http-client';
export * from './images';
export type { GhostMeta, GhostPagination } from './pagination';
export type { GhostFormat } from './selection';

export * from './schemas/members';
export * from './schemas/newsletters';
export * from './schemas/offers';
export * from './schemas/posts';
export * from './schemas/site';
export * from './schemas/tags';
export * from './schemas/tiers';
export * from './schemas/users';
export * from './schemas/webhooks';

export * from './ts-ghost/http-client-factory';
export * from './ts-ghost/parts';
export * from './ts-ghost/schemas';
