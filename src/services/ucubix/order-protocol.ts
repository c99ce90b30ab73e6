import { field, Fields, JobStatus, type JobProtocol } from 'paceline';
import { Order } from './dto/order';
import { OrderStatus } from './enums';

const SETTLED: readonly string[] = [
  OrderStatus.FULFILLED,
  OrderStatus.DELIVERED,
  OrderStatus.REJECTED,
  OrderStatus.CANCELLED,
];

/** Reads an order as a job that is finished once the order has its keys, or never will. */
export const orderProtocol: JobProtocol = {
  statusUrl: () => undefined,
  notFoundIsFinal: true,

  read({ data }) {
    const order = new Fields(data).get('data', field.dto(Order));
    const status = SETTLED.includes(order.status) ? JobStatus.SUCCESS : order.status;
    return { id: order.id, type: 'order', status, result: order };
  },
};
