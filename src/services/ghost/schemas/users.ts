import { z } from 'zod';
import {
  byId,
  byIdOrSlug,
  bySlug,
  named,
  oneOf,
  open,
  postCount,
  relations,
  required,
  text,
  timestamps,
} from './common';

const author = {
  ...named,
  url: z.string(),
  bio: text,
  profile_image: text,
  cover_image: text,
  website: text,
  location: text,
  facebook: text,
  twitter: text,
  meta_title: text,
  meta_description: text,
  count: postCount,
};

/** The schemas of authors in the Content API. */
export const contentAuthors = {
  schema: open(author),
  identitySchema: byIdOrSlug,
  include: relations('count.posts'),
};

/** The schemas of users in the Admin API. */
export const adminUsers = {
  schema: open({
    ...author,
    ...timestamps,
    email: z.string(),
    status: oneOf<'active' | 'inactive' | 'locked'>(),
    last_seen: text,
    roles: z.array(open({ id: z.string(), name: z.string(), description: text })).optional(),
  }),
  identitySchema: z.union([byId, bySlug, z.object({ email: required })]),
  include: relations('count.posts', 'roles'),
};

/** An author in the Content API. */
export type GhostAuthor = z.output<typeof contentAuthors.schema>;
/** A member of staff in the Admin API. */
export type GhostUser = z.output<typeof adminUsers.schema>;
