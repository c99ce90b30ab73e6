import { IDLE_MS } from '../../src/rate-limit/ledger/account';
import { SharedLedger } from '../../src/rate-limit/ledger/shared-ledger';

const claim = (bucket) => ({ cost: 1, limits: [], budgets: [bucket], probe: true });

it('sweeps idle accounts as new ones come', () => {
  const shared = new SharedLedger();
  shared.exchange({ settlements: [], claims: ['a', 'b', 'c'].map(claim) }, 1000);
  shared.exchange({ settlements: [], claims: [claim('d')] }, 1000 + IDLE_MS);
  expect([...shared.ledger.accounts.keys()]).toEqual(['d']);
});

it('writes off requests whose process died, once the budget has reset', () => {
  const shared = new SharedLedger();
  const ask = (count, now, settlements = []) =>
    shared.exchange({ settlements, claims: Array(count).fill(claim('a')) }, now);
  const granted = (verdicts) => verdicts.filter((verdict) => 'sentAt' in verdict);
  const answered = (ticket) => ({
    claim: claim('a'),
    ticket,
    answer: {
      bucket: 'a',
      flightMs: 10,
      reading: { remaining: 4, limit: 5, resetInMs: 2000, resetSlackMs: 0, windowMs: 2000 },
    },
  });

  const [first] = granted(ask(9, 0));
  expect(granted(ask(9, 10, [answered(first)]))).toHaveLength(4);
  const probes = granted(ask(9, 2010));
  expect(probes).toHaveLength(1);
  expect(granted(ask(9, 2020, [answered(probes[0])]))).toHaveLength(4);
});
