import type { CallOptions, QueryParams } from 'paceline';
import { payload, payloads, type Payload } from '../dto/field-types';
import { Resource } from './resource';

/** Figures for a signal provider. */
export class SignalsResource extends Resource {
  /** The provider's signals. */
  list(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('signals.list', payloads, { params, options });
  }

  /** How the signals have performed. */
  performance(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('signals.performance', payload, { params, options });
  }

  /** The provider's statistics. */
  stats(options?: CallOptions): Promise<Payload> {
    return this.send('signals.stats', payload, { options });
  }

  /** How the signals are distributed. */
  distribution(options?: CallOptions): Promise<Payload> {
    return this.send('signals.distribution', payload, { options });
  }

  /** The data behind the provider's charts. */
  chartData(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('signals.chartData', payload, { params, options });
  }
}
