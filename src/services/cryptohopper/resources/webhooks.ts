import type { CallOptions } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Webhooks. */
export class WebhooksResource extends Resource {
  /** Registers a webhook. */
  create(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('webhooks.create', payload, { params, options });
  }

  /** Removes a webhook. */
  delete(webhookId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('webhooks.delete', acknowledgement, {
      required: { webhook_id: webhookId },
      options,
    });
  }
}
