import type { CallOptions, QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** The market-making bot. */
export class MarketMakerResource extends Resource {
  /** The market maker's state. */
  get(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('marketmaker.get', payload, { params, options });
  }

  /** Cancels market making. */
  cancel(params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('marketmaker.cancel', acknowledgement, { params, options });
  }

  /** Past market making. */
  history(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('marketmaker.history', payloads, { params, options });
  }

  /** The market trend that is set. */
  getMarketTrend(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('marketmaker.getMarketTrend', payload, { params, options });
  }

  /** Sets the market trend. */
  setMarketTrend(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('marketmaker.setMarketTrend', payload, { params, options });
  }

  /** Removes the market trend. */
  deleteMarketTrend(params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('marketmaker.deleteMarketTrend', acknowledgement, { params, options });
  }

  /** The market maker's backlogs. */
  backlogs(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('marketmaker.backlogs', payloads, { params, options });
  }

  /** One backlog. */
  backlog(backlogId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('marketmaker.backlog', payload, {
      required: { backlog_id: backlogId },
      options,
    });
  }

  /** Deletes a backlog. */
  deleteBacklog(backlogId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('marketmaker.deleteBacklog', acknowledgement, {
      required: { backlog_id: backlogId },
      options,
    });
  }
}
