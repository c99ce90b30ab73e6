import { z } from 'zod';
import { oneOf, open, required, text, timestamps } from './common';

/** What a webhook can be told of. */
export type GhostWebhookEvent =
  | 'site.changed'
  | `${'post' | 'page' | 'tag' | 'member'}.${'added' | 'edited' | 'deleted'}`
  | `${'post' | 'page'}.${'published' | 'published.edited' | 'unpublished'}`
  | `${'post' | 'page'}.${'scheduled' | 'unscheduled' | 'rescheduled'}`
  | `${'post' | 'page'}.tag.${'attached' | 'detached'}`;

const editable = {
  event: oneOf<GhostWebhookEvent>(),
  target_url: required,
  name: text,
  secret: text,
  api_version: text,
};

/** The schemas of webhooks. */
export const adminWebhooks = {
  schema: open({
    id: z.string(),
    ...editable,
    ...timestamps,
    integration_id: text,
    last_triggered_at: text,
    last_triggered_status: text,
    last_triggered_error: text,
  }),
  createSchema: open(editable),
};

/** A webhook. */
export type GhostWebhook = z.output<typeof adminWebhooks.schema>;
