import { z } from 'zod';
import { amount, byId, oneOf, open, required, text } from './common';

const status = oneOf<'active' | 'archived'>();
const display = { display_title: text, display_description: text };
const terms = {
  type: oneOf<'percent' | 'fixed' | 'trial'>(),
  cadence: oneOf<'month' | 'year'>(),
  amount: z.number(),
  duration: oneOf<'once' | 'forever' | 'repeating' | 'trial'>(),
  duration_in_months: amount,
  currency: text,
};
const offer = {
  id: z.string(),
  name: z.string(),
  status,
  ...display,
  ...terms,
  tier: open({ id: z.string(), name: text }).nullable(),
};
/** Ghost fixes an offer's terms when it is made. */
const editable = { name: required, code: required, status: status.optional(), ...display };

/** The schemas of offers in the Content API. */
export const contentOffers = { schema: open(offer), identitySchema: byId };

/** The schemas of offers in the Admin API. */
export const adminOffers = {
  schema: open({ ...offer, code: z.string(), redemption_count: amount, created_at: text }),
  identitySchema: byId,
  createSchema: open({ ...editable, ...terms, tier: byId }),
  updateSchema: open(editable).partial(),
};

/** An offer in the Content API. */
export type GhostOffer = z.output<typeof contentOffers.schema>;
/** An offer in the Admin API. */
export type GhostAdminOffer = z.output<typeof adminOffers.schema>;
