import type { CallOptions } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Saved and shared charts. */
export class ChartResource extends Resource {
  /** The account's charts. */
  list(options?: CallOptions): Promise<Payload[]> {
    return this.send('chart.list', payloads, { options });
  }

  /** One chart. */
  get(chartId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('chart.get', payload, { required: { chart_id: chartId }, options });
  }

  /** Saves a chart. */
  save(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('chart.save', payload, { params, options });
  }

  /** Deletes a chart. */
  delete(chartId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('chart.delete', acknowledgement, { required: { chart_id: chartId }, options });
  }

  /** Shares a chart. */
  shareSave(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('chart.shareSave', payload, { params, options });
  }

  /** A shared chart. */
  shareGet(shareId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('chart.shareGet', payload, { required: { share_id: shareId }, options });
  }
}
