import type { CallOptions } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { payload, payloads, type Payload } from '../dto/field-types';
import type { BodyParams, Id } from '../params';
import { Resource } from './resource';

/** Trading strategies. */
export class StrategyResource extends Resource {
  /** The account's strategies. */
  list(options?: CallOptions): Promise<Payload[]> {
    return this.send('strategy.list', payloads, { options });
  }

  /** One strategy. */
  get(strategyId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('strategy.get', payload, { required: { strategy_id: strategyId }, options });
  }

  /** Creates a strategy. */
  create(params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('strategy.create', payload, { params, options });
  }

  /** Changes a strategy. */
  update(strategyId: Id, params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('strategy.update', payload, {
      required: { strategy_id: strategyId },
      params,
      options,
    });
  }

  /** Deletes a strategy. */
  delete(strategyId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('strategy.delete', acknowledgement, {
      required: { strategy_id: strategyId },
      options,
    });
  }
}
