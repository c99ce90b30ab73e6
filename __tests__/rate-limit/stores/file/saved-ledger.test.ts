import { restoreLedger, saveLedger } from '../../../../src/rate-limit/stores/saved-ledger';
import { toJson } from '../../../../src/rate-limit/stores/json';
import { forEachScenario } from '../reference';

it('decides as SharedLedger does when saved and restored around every exchange', () =>
  forEachScenario(async (moves) => {
    let saved;
    for (const { now, exchange, expected } of moves) {
      const ledger = restoreLedger(saved?.expiresAt > now ? saved : undefined);
      expect(ledger.exchange(exchange, now)).toEqual(expected);
      saved = JSON.parse(toJson(saveLedger(ledger, now)));
    }
  }));
