import { restoreLedger, saveLedger } from '../../../../src/rate-limit/ledger/snapshot';
import { toJson } from '../../../../src/rate-limit/stores/json';
import { assertSame, forEachScenario } from '../reference';

it('decides as SharedLedger does when saved and restored around every exchange', () =>
  forEachScenario(async (moves) => {
    let saved;
    for (const { now, exchange, expected } of moves) {
      const ledger = restoreLedger(saved?.expiresAt > now ? saved : undefined);
      assertSame(ledger.exchange(exchange, now), expected, 'verdicts');
      saved = JSON.parse(toJson({ ...saveLedger(ledger, now), expiresAt: ledger.expiresAt }));
    }
  }));
