// Our schemas under the names that `@ts-ghost/core-api` gives them, with the fields that it adds
// or lets be missing.
import { z } from 'zod';
import { byId, byIdOrSlug, bySlug, flag, text, timestamps } from '../schemas/common';
import { adminMembers } from '../schemas/members';
import { adminNewsletters } from '../schemas/newsletters';
import { adminOffers } from '../schemas/offers';
import { contentPosts } from '../schemas/posts';
import { adminSite, contentSettings } from '../schemas/site';
import { contentTags } from '../schemas/tags';
import { contentTiers } from '../schemas/tiers';
import { contentAuthors } from '../schemas/users';

/** @deprecated Use `contentPosts.schema`. */
export const basePostsSchema = contentPosts.schema
  .partial({ uuid: true })
  .extend({ updated_at: text, email_subject: text, is_page: flag });
/** @deprecated Use `contentPosts.schema`. */
export const basePagesSchema = basePostsSchema;
/** @deprecated Use `contentTags.schema`. */
export const baseTagsSchema = contentTags.schema.extend(timestamps);
/** @deprecated Use `contentAuthors.schema`. */
export const baseAuthorsSchema = contentAuthors.schema.extend({ url: text });
/** @deprecated Use `contentTiers.schema`. */
export const baseTiersSchema = contentTiers.schema.extend({
  stripe_prices: z.array(z.record(z.string(), z.unknown())).optional(),
});
/** @deprecated Use `adminMembers.schema`. */
export const baseMembersSchema = adminMembers.schema.partial({ uuid: true });
/** @deprecated Use `adminNewsletters.schema`. */
export const baseNewsletterSchema = adminNewsletters.schema;
/** @deprecated Use `adminOffers.schema`. */
export const baseOffersSchema = adminOffers.schema.extend({
  name: text,
  currency_restriction: z.boolean().nullish(),
});
/** @deprecated Use `contentSettings`. */
export const baseSettingsSchema = contentSettings.extend({
  lang: text,
  members_support_address: text,
  version: text,
});
/** @deprecated Use `adminSite`. */
export const baseSiteSchema = adminSite;

const byEmail = z.object({ email: z.email() });

/**
 * A `slug` or an `id`.
 *
 * @deprecated Use a resource's own, such as `contentPosts.identitySchema`.
 */
export const slugOrIdSchema = byIdOrSlug;
/**
 * An `email` or an `id`.
 *
 * @deprecated Use a `z.union` of the identities that your resource takes.
 */
export const emailOrIdSchema = z.union([byEmail, byId]);
/**
 * An `email`, an `id` or a `slug`.
 *
 * @deprecated Use a `z.union` of the identities that your resource takes.
 */
export const identitySchema = z.union([byEmail, byId, bySlug]);
