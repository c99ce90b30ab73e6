import { z } from 'zod';
import {
  amount,
  byId,
  byIdOrSlug,
  bySlug,
  flag,
  instant,
  oneOf,
  open,
  presentation,
  relations,
  required,
  text,
} from './common';
import { adminNewsletters } from './newsletters';
import { adminTags, contentTags } from './tags';
import { contentTiers } from './tiers';
import { adminUsers, contentAuthors } from './users';

const visibility = oneOf<'public' | 'members' | 'paid' | 'tiers'>();
const status = oneOf<'draft' | 'published' | 'scheduled' | 'sent'>();
const filterFields = ['tag', 'author'] as const;

const editable = {
  html: text,
  custom_excerpt: text,
  custom_template: text,
  feature_image: text,
  feature_image_alt: text,
  feature_image_caption: text,
  ...presentation,
};
const source = { lexical: text, mobiledoc: text };
const postOnly = { email_subject: text, email_only: flag };
const pageOnly = { show_title_and_feature_image: flag };

const post = {
  id: z.string(),
  uuid: z.string(),
  title: z.string(),
  slug: z.string(),
  url: z.string(),
  featured: z.boolean(),
  visibility,
  created_at: z.string(),
  updated_at: z.string(),
  published_at: z.string().nullable(),
  ...editable,
  plaintext: text,
  excerpt: text,
  reading_time: amount,
  comment_id: text,
  tiers: z.array(contentTiers.schema).optional(),
};

/** The schemas of posts and pages in the Content API. */
export const contentPosts = {
  schema: open({
    ...post,
    ...pageOnly,
    access: flag,
    comments: flag,
    tags: z.array(contentTags.schema).optional(),
    primary_tag: contentTags.schema.nullish(),
    authors: z.array(contentAuthors.schema).optional(),
    primary_author: contentAuthors.schema.nullish(),
  }),
  identitySchema: byIdOrSlug,
  include: relations('tags', 'authors', 'tiers'),
  filterFields,
};

const adminPost = {
  ...post,
  ...source,
  status,
  tags: z.array(adminTags.schema).optional(),
  primary_tag: adminTags.schema.nullish(),
  authors: z.array(adminUsers.schema).optional(),
  primary_author: adminUsers.schema.nullish(),
  count: open({ clicks: amount, signups: amount, paid_conversions: amount }).optional(),
};

const tagReference = z.union([
  required,
  open(byId.shape),
  open({ name: required }),
  open(bySlug.shape),
]);
const authorReference = z.union([required, byId, bySlug, z.object({ email: required })]);
const changes = {
  ...editable,
  ...source,
  title: z.string().optional(),
  slug: required.optional(),
  featured: flag,
  status: status.optional(),
  visibility: visibility.optional(),
  published_at: instant.nullish(),
  tags: z.array(tagReference).optional(),
  authors: z.array(authorReference).optional(),
  tiers: z.array(z.union([byId, bySlug])).optional(),
};
const creation = { ...changes, title: z.string() };
const update = { ...changes, updated_at: instant };

const createOptions = { source: z.literal('html').optional() };
const updateOptions = { ...createOptions, force_rerender: flag, save_revision: flag };
const shared = {
  identitySchema: byIdOrSlug,
  filterFields,
  createOptionsSchema: z.strictObject(createOptions),
};
const RELATIONS = ['tags', 'authors', 'tiers', 'count.signups', 'count.paid_conversions'] as const;

/** The schemas of posts in the Admin API. */
export const adminPosts = {
  ...shared,
  schema: open({
    ...adminPost,
    ...postOnly,
    email_segment: text,
    email: open({ id: z.string(), status: z.string(), email_count: amount }).nullish(),
    newsletter: adminNewsletters.schema.nullish(),
  }),
  include: relations(...RELATIONS, 'count.clicks', 'email', 'newsletter'),
  createSchema: open({ ...creation, ...postOnly }),
  updateSchema: open({ ...update, ...postOnly }),
  updateOptionsSchema: z.strictObject({
    ...updateOptions,
    newsletter: required.optional(),
    email_segment: required.optional(),
  }),
};

/** The schemas of pages in the Admin API. */
export const adminPages = {
  ...shared,
  schema: open({ ...adminPost, ...pageOnly }),
  include: relations(...RELATIONS),
  createSchema: open({ ...creation, ...pageOnly }),
  updateSchema: open({ ...update, ...pageOnly }),
  updateOptionsSchema: z.strictObject(updateOptions),
};

/** A post or page in the Content API. */
export type GhostPost = z.output<typeof contentPosts.schema>;
/** A post in the Admin API. */
export type GhostAdminPost = z.output<typeof adminPosts.schema>;
/** A page in the Admin API. */
export type GhostAdminPage = z.output<typeof adminPages.schema>;
