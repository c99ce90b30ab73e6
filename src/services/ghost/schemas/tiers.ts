import { z } from 'zod';
import { amount, byId, flag, named, oneOf, open, required, text, timestamps } from './common';

const visibility = oneOf<'public' | 'none'>();
const editable = {
  description: text,
  welcome_page_url: text,
  currency: text,
  monthly_price: amount,
  yearly_price: amount,
  trial_days: amount,
  benefits: z.array(z.string()).optional(),
};

/** The schemas of tiers in the Content API. */
export const contentTiers = {
  schema: open({
    ...named,
    ...editable,
    ...timestamps,
    active: z.boolean(),
    type: oneOf<'free' | 'paid'>(),
    visibility,
  }),
};

/** The schemas of tiers in the Admin API. */
export const adminTiers = {
  ...contentTiers,
  identitySchema: byId,
  createSchema: open({
    name: required,
    slug: required.optional(),
    active: flag,
    visibility: visibility.optional(),
    ...editable,
  }),
};

/** A membership tier. Prices are in the currency's smallest unit. */
export type GhostTier = z.output<typeof contentTiers.schema>;
