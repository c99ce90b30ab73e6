import type { CallOptions } from 'paceline';
import { payload, type Payload } from '../dto/field-types';
import type { BodyParams } from '../params';
import { Resource } from './resource';

/** Purchases in the mobile apps. */
export class AppResource extends Resource {
  /** Submits an app store's receipt. */
  receipt(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('app.receipt', payload, { params, options });
  }

  /** Submits an in-app purchase. */
  inAppPurchase(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('app.inAppPurchase', payload, { params, options });
  }
}
