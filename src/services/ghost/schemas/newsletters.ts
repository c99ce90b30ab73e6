import { z } from 'zod';
import {
  amount,
  byId,
  flag,
  named,
  oneOf,
  open,
  relations,
  required,
  text,
  timestamps,
} from './common';

const editable = {
  description: text,
  sender_email: text,
  subscribe_on_signup: flag,
  visibility: oneOf<'members' | 'paid'>().optional(),
  sort_order: z.number().optional(),
};
const adminEditable = {
  ...editable,
  status: oneOf<'active' | 'archived'>().optional(),
  sender_name: text,
  sender_reply_to: text,
  header_image: text,
  footer_content: text,
  feedback_enabled: flag,
  show_badge: flag,
  show_excerpt: flag,
  show_feature_image: flag,
  show_header_icon: flag,
  show_header_name: flag,
  show_header_title: flag,
  title_alignment: text,
  title_font_category: text,
  body_font_category: text,
};
const newsletter = { ...named, ...timestamps, uuid: z.string() };

/** The schemas of newsletters in the Content API. */
export const contentNewsletters = { schema: open({ ...newsletter, ...editable }) };

/** The schemas of newsletters in the Admin API. */
export const adminNewsletters = {
  schema: open({
    ...newsletter,
    ...adminEditable,
    count: open({ posts: amount, members: amount, active_members: amount }).optional(),
  }),
  identitySchema: byId,
  include: relations('count.posts', 'count.members', 'count.active_members'),
  createSchema: open({ name: required, slug: required.optional(), ...adminEditable }),
  createOptionsSchema: z.strictObject({ opt_in_existing: flag }),
};

/** A newsletter in the Content API. */
export type GhostNewsletter = z.output<typeof contentNewsletters.schema>;
/** A newsletter in the Admin API. */
export type GhostAdminNewsletter = z.output<typeof adminNewsletters.schema>;
