import { z } from 'zod';
import {
  byIdOrSlug,
  named,
  oneOf,
  open,
  postCount,
  presentation,
  relations,
  required,
  text,
  timestamps,
} from './common';

const editable = { description: text, feature_image: text, accent_color: text, ...presentation };
const visibility = oneOf<'public' | 'internal'>();
const tag = { ...named, ...editable, visibility, url: z.string(), count: postCount };

/** The schemas of tags in the Content API. */
export const contentTags = {
  schema: open(tag),
  identitySchema: byIdOrSlug,
  include: relations('count.posts'),
};

/** The schemas of tags in the Admin API. */
export const adminTags = {
  ...contentTags,
  schema: open({ ...tag, ...timestamps }),
  createSchema: open({
    name: required,
    slug: required.optional(),
    visibility: visibility.optional(),
    ...editable,
  }),
};

/** A tag in the Content API. */
export type GhostTag = z.output<typeof contentTags.schema>;
/** A tag in the Admin API. */
export type GhostAdminTag = z.output<typeof adminTags.schema>;
