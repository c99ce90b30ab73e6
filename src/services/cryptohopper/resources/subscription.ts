import type { CallOptions } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Plans, subscriptions and credits. */
export class SubscriptionResource extends Resource {
  /** The account's subscription. */
  get(options?: CallOptions): Promise<Payload> {
    return this.send('subscription.get', payload, { options });
  }

  /** A hopper's subscription. */
  hopper(hopperId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('subscription.hopper', payload, {
      required: { hopper_id: hopperId },
      options,
    });
  }

  /** The plans on offer. */
  plans(options?: CallOptions): Promise<Payload[]> {
    return this.send('subscription.plans', payloads, { options });
  }

  /** The balance of credits. */
  getCredits(options?: CallOptions): Promise<Payload> {
    return this.send('subscription.getCredits', payload, { options });
  }

  /** Moves a subscription. */
  remap(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('subscription.remap', payload, { params, options });
  }

  /** Assigns a subscription. */
  assign(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('subscription.assign', payload, { params, options });
  }

  /** Buys a subscription. */
  orderSub(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('subscription.orderSub', payload, { params, options });
  }

  /** Ends a subscription. */
  stopSubscription(params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('subscription.stopSubscription', acknowledgement, { params, options });
  }
}
