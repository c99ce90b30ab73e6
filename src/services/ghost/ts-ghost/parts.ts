// The parts that packages built on `@ts-ghost/core-api` make their own schemas from.
import { z } from 'zod';
import {
  amount,
  flag,
  oneOf,
  open,
  presentation,
  required,
  text,
  timestamps,
} from '../schemas/common';

const all = z.object(presentation);

/**
 * A record's `id` and `slug`.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostIdentitySchema = z.object({ id: z.string(), slug: z.string() });
/**
 * What search engines are given.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostMetadataSchema = all.pick({ meta_title: true, meta_description: true });
/**
 * What the page's head and foot are given.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostCodeInjectionSchema = all.pick({
  codeinjection_head: true,
  codeinjection_foot: true,
});
/**
 * What Open Graph cards are given.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostFacebookSchema = all.pick({
  og_image: true,
  og_title: true,
  og_description: true,
});
/**
 * What Twitter cards are given.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostTwitterSchema = all.pick({
  twitter_image: true,
  twitter_title: true,
  twitter_description: true,
});
/**
 * What both kinds of card are given.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostSocialMediaSchema = ghostFacebookSchema.extend(ghostTwitterSchema.shape);
/**
 * Who may see a record.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const ghostVisibilitySchema = oneOf<
  'public' | 'members' | 'paid' | 'tiers' | 'internal' | 'none'
>();

/**
 * The `meta` of a page.
 *
 * @deprecated Use `GhostMeta`.
 */
export const ghostMetaSchema = z.object({
  pagination: z.object({
    page: z.number(),
    limit: z.number().or(z.literal('all')),
    pages: z.number(),
    total: z.number(),
    next: z.number().nullable(),
    prev: z.number().nullable(),
  }),
});

/**
 * The email that a post was sent as.
 *
 * @deprecated Pick the fields from a whole schema, such as `adminPosts.schema`.
 */
export const baseEmailSchema = open({
  id: z.string(),
  uuid: text,
  status: z.string(),
  subject: text,
  from: text,
  reply_to: text,
  recipient_filter: text,
  source: text,
  html: text,
  plaintext: text,
  track_opens: flag,
  email_count: amount,
  delivered_count: amount,
  opened_count: amount,
  failed_count: amount,
  error: text,
  error_data: z.unknown().optional(),
  submitted_at: text,
  ...timestamps,
});

/**
 * An `Accept-Version`. Default `v6.0`.
 *
 * @deprecated Use the options of a Ghost service, which it checks itself.
 */
export const apiVersionsSchema = z
  .string()
  .regex(/^v\d+(\.\d+)+$/)
  .default('v6.0');

const site = z.object({ url: z.url(), version: apiVersionsSchema });

/**
 * The `url`, `key` and `version` for the Content API.
 *
 * @deprecated Use the options of a Ghost service, which it checks itself.
 */
export const contentAPICredentialsSchema = site.extend({ key: required.regex(/^[\da-f]{26}$/) });
/**
 * The `url`, `key` and `version` for the Admin API.
 *
 * @deprecated Use the options of a Ghost service, which it checks itself.
 */
export const adminAPICredentialsSchema = site.extend({
  key: required.regex(/^[\da-f]{24}:[\da-f]{64}$/),
});
