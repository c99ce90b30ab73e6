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
import { adminTiers } from './tiers';

const subscription = open({
  id: z.string(),
  status: z.string(),
  start_date: text,
  current_period_end: text,
  cancel_at_period_end: flag,
});

/** The schemas of members. */
export const adminMembers = {
  schema: open({
    id: z.string(),
    uuid: z.string(),
    email: z.string(),
    name: text,
    note: text,
    status: oneOf<'free' | 'paid' | 'comped'>(),
    subscribed: flag,
    comped: flag,
    avatar_image: text,
    geolocation: text,
    email_count: amount,
    email_opened_count: amount,
    email_open_rate: amount,
    last_seen_at: text,
    ...timestamps,
    labels: z.array(open(named)).optional(),
    newsletters: z.array(open({ id: z.string(), name: z.string(), status: text })).optional(),
    subscriptions: z.array(subscription).optional(),
    tiers: z.array(adminTiers.schema).optional(),
  }),
  identitySchema: byId,
  include: relations('tiers'),
  filterFields: [
    ...(['label', 'tier', 'tier_id', 'products', 'offer_redemptions', 'signup'] as const),
    ...(['conversion', 'emails', 'opened_emails', 'clicked_links', 'email_disabled'] as const),
  ],
  createSchema: open({
    email: required,
    name: text,
    note: text,
    comped: flag,
    labels: z.array(z.union([required, open({ name: required })])).optional(),
    newsletters: z.array(byId).optional(),
    tiers: z.array(open({ id: required, expiry_at: text })).optional(),
  }),
  createOptionsSchema: z.strictObject({
    send_email: flag,
    email_type: z.enum(['signin', 'signup', 'subscribe']).optional(),
  }),
};

/** A member. */
export type GhostMember = z.output<typeof adminMembers.schema>;
