import type { CallOptions, QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Arbitrage between exchanges, and between the markets of one. */
export class ArbitrageResource extends Resource {
  /** Starts an arbitrage between exchanges. */
  exchangeStart(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('arbitrage.exchangeStart', payload, { params, options });
  }

  /** Cancels an arbitrage between exchanges. */
  exchangeCancel(params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('arbitrage.exchangeCancel', acknowledgement, { params, options });
  }

  /** The results of exchange arbitrage. */
  exchangeResults(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('arbitrage.exchangeResults', payloads, { params, options });
  }

  /** Past exchange arbitrage. */
  exchangeHistory(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('arbitrage.exchangeHistory', payloads, { params, options });
  }

  /** The running total of exchange arbitrage. */
  exchangeTotal(options?: CallOptions): Promise<Payload> {
    return this.send('arbitrage.exchangeTotal', payload, { options });
  }

  /** Resets that total. */
  exchangeResetTotal(options?: CallOptions): Promise<Acknowledgement> {
    return this.send('arbitrage.exchangeResetTotal', acknowledgement, { options });
  }

  /** Starts an arbitrage between markets. */
  marketStart(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('arbitrage.marketStart', payload, { params, options });
  }

  /** Cancels an arbitrage between markets. */
  marketCancel(params?: BodyParams, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('arbitrage.marketCancel', acknowledgement, { params, options });
  }

  /** The result of a market arbitrage. */
  marketResult(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('arbitrage.marketResult', payload, { params, options });
  }

  /** Past market arbitrage. */
  marketHistory(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('arbitrage.marketHistory', payloads, { params, options });
  }

  /** The arbitrage backlogs. */
  backlogs(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('arbitrage.backlogs', payloads, { params, options });
  }

  /** One backlog. */
  backlog(backlogId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('arbitrage.backlog', payload, {
      required: { backlog_id: backlogId },
      options,
    });
  }

  /** Deletes a backlog. */
  deleteBacklog(backlogId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('arbitrage.deleteBacklog', acknowledgement, {
      required: { backlog_id: backlogId },
      options,
    });
  }
}
