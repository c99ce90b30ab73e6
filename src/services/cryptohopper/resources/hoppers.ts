import { field, type CallOptions, type QueryParams } from 'paceline';
import { acknowledgement, type Acknowledgement } from '../dto/acknowledgement';
import { Hopper, Order, Position } from '../dto/trading';
import { payload, payloads, type Payload } from '../dto/field-types';
import {
  checkTrade,
  type BodyParams,
  type HopperFilter,
  type Id,
  type TradeParams,
} from '../params';
import { Resource } from './resource';

/** Trading bots, with their positions, orders and settings. */
export class HoppersResource extends Resource {
  /** The account's hoppers. */
  list(filter?: HopperFilter, options?: CallOptions): Promise<Hopper[]> {
    return this.send('hoppers.list', field.list(field.dto(Hopper)), { params: filter, options });
  }

  /** One hopper. */
  get(hopperId: Id, options?: CallOptions): Promise<Hopper> {
    return this.send('hoppers.get', field.dto(Hopper), {
      required: { hopper_id: hopperId },
      options,
    });
  }

  /** Creates a hopper. */
  create(params: BodyParams, options?: CallOptions): Promise<Hopper> {
    return this.send('hoppers.create', field.dto(Hopper), { params, options });
  }

  /** Changes a hopper. */
  update(hopperId: Id, params: BodyParams, options?: CallOptions): Promise<Hopper> {
    return this.send('hoppers.update', field.dto(Hopper), {
      required: { hopper_id: hopperId },
      known: { id: hopperId },
      params,
      options,
    });
  }

  /** Deletes a hopper. */
  delete(hopperId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('hoppers.delete', acknowledgement, {
      required: { hopper_id: hopperId },
      options,
    });
  }

  /** A hopper's positions. */
  positions(hopperId: Id, options?: CallOptions): Promise<Position[]> {
    return this.send('hoppers.positions', field.list(field.dto(Position)), {
      required: { hopper_id: hopperId },
      options,
    });
  }

  /** One position. */
  position(hopperId: Id, positionId: Id, options?: CallOptions): Promise<Position> {
    return this.send('hoppers.position', field.dto(Position), {
      required: { hopper_id: hopperId, position_id: positionId },
      options,
    });
  }

  /** A hopper's orders. */
  orders(hopperId: Id, params?: QueryParams, options?: CallOptions): Promise<Order[]> {
    return this.send('hoppers.orders', field.list(field.dto(Order)), {
      required: { hopper_id: hopperId },
      params,
      options,
    });
  }

  /** Places a buy order. Needs the `trade` scope. */
  async buy(order: TradeParams, options?: CallOptions): Promise<Acknowledgement> {
    checkTrade(order, 'order');
    return this.send('hoppers.buy', acknowledgement, { params: order, options });
  }

  /** Places a sell order. Needs the `trade` scope. */
  async sell(order: TradeParams, options?: CallOptions): Promise<Acknowledgement> {
    checkTrade(order, 'order');
    return this.send('hoppers.sell', acknowledgement, { params: order, options });
  }

  /** Sells every position of a hopper. Needs the `trade` scope. */
  panic(hopperId: Id, options?: CallOptions): Promise<Acknowledgement> {
    return this.send('hoppers.panic', acknowledgement, {
      required: { hopper_id: hopperId },
      options,
    });
  }

  /** A hopper's configuration. */
  configGet(hopperId: Id, options?: CallOptions): Promise<Payload> {
    return this.send('hoppers.configGet', payload, { required: { hopper_id: hopperId }, options });
  }

  /** Changes a hopper's configuration. */
  configUpdate(hopperId: Id, params: BodyParams, options?: CallOptions): Promise<Payload> {
    return this.send('hoppers.configUpdate', payload, {
      required: { hopper_id: hopperId },
      params,
      options,
    });
  }

  /** A hopper's configuration pools. */
  configPools(hopperId: Id, options?: CallOptions): Promise<Payload[]> {
    return this.send('hoppers.configPools', payloads, {
      required: { hopper_id: hopperId },
      options,
    });
  }
}
