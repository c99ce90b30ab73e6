import type { CallOptions, QueryParams } from 'paceline';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { Id } from '../params';
import { Resource } from './resource';

/** The marketplace. */
export class MarketResource extends Resource {
  /** The signals on offer. */
  signals(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('market.signals', payloads, { params, options });
  }

  /** One signal. */
  signal(signalId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('market.signal', payload, { required: { signal_id: signalId }, options });
  }

  /** The items on offer. */
  items(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('market.items', payloads, { params, options });
  }

  /** One item. */
  item(itemId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('market.item', payload, { required: { item_id: itemId }, options });
  }

  /** What the marketplace's front page shows. */
  homepage(options?: CallOptions): Promise<Payload> {
    return this.send('market.homepage', payload, { options });
  }
}
