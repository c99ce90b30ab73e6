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

/** A post. */
export const basePostsSchema = contentPosts.schema
  .partial({ uuid: true })
  .extend({ updated_at: text, email_subject: text, is_page: flag });
/** A page. */
export const basePagesSchema = basePostsSchema;
/** A tag. */
export const baseTagsSchema = contentTags.schema.extend(timestamps);
/** An author. */
export const baseAuthorsSchema = contentAuthors.schema.extend({ url: text });
/** A tier. */
export const baseTiersSchema = contentTiers.schema.extend({
  stripe_prices: z.array(z.record(z.string(), z.unknown())).optional(),
});
/** A member. */
export const baseMembersSchema = adminMembers.schema.partial({ uuid: true });
/** A newsletter. */
export const baseNewsletterSchema = adminNewsletters.schema;
/** An offer. */
export const baseOffersSchema = adminOffers.schema.extend({
  name: text,
  currency_restriction: z.boolean().nullish(),
});
/** A site's public settings. */
export const baseSettingsSchema = contentSettings.extend({
  lang: text,
  members_support_address: text,
  version: text,
});
/** A site's title, URL and version. */
export const baseSiteSchema = adminSite;

const byEmail = z.object({ email: z.email() });

/** A `slug` or an `id`. */
export const slugOrIdSchema = byIdOrSlug;
/** An `email` or an `id`. */
export const emailOrIdSchema = z.union([byEmail, byId]);
/** An `email`, an `id` or a `slug`. */
export const identitySchema = z.union([byEmail, byId, bySlug]);
