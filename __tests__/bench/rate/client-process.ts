import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../forked';
import { CLIENTS, type ClientName, type ClientSetup } from './clients';

export interface ClientOrder extends ClientSetup {
  name: ClientName;
  calls: number;
  /** A call that has not ended by then is lost. */
  giveUpMs: number;
  exitsAtOnce?: boolean;
}

// Answers with the error of each call that was lost.
void serve(async (order: ClientOrder) => {
  const call = await CLIENTS[order.name](order);
  return {
    exitsAtOnce: order.exitsAtOnce,
    async answer() {
      const tooLate = sleep(order.giveUpMs).then(() => `no result in ${order.giveUpMs} ms`);
      const errorOf = (result: Promise<unknown>) => result.then(() => [], String);
      const calls = Array.from({ length: order.calls }, () => errorOf(call()));
      return (await Promise.all(calls.map((error) => Promise.race([error, tooLate])))).flat();
    },
  };
});
