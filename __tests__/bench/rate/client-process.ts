import { serve } from '../forked';
import { CLIENTS, type ClientName, type ClientSetup } from './clients';

export interface ClientOrder extends ClientSetup {
  name: ClientName;
  calls: number;
}

// Answers with the error of each call that was lost.
void serve(async (order: ClientOrder) => {
  const call = await CLIENTS[order.name](order);
  return {
    greeting: 'ready',
    async answer() {
      const results = await Promise.allSettled(Array.from({ length: order.calls }, () => call()));
      return results.flatMap((result) =>
        result.status === 'rejected' ? String(result.reason) : [],
      );
    },
  };
});
