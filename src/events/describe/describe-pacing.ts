import type { ServiceStats } from '../events';
import type { PacingDescription } from './description';

export function describePacing(client: { getStats(): ServiceStats }): PacingDescription {
  const { waiting, inFlight } = client.getStats();
  return {
    summary: '',
    waiting,
    inFlight,
    oldestWaitMs: 0,
    expectedEndMs: 0,
    quotas: [],
    queues: [],
  };
}
