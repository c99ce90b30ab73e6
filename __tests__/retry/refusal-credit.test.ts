import { RefusalCredit } from '../../src/retry/refusal-credit';

/** A call that is refused five times, each after another call was accepted. */
function refusedAmongAcceptances(retryPassedAt: number): RefusalCredit {
  const credit = new RefusalCredit(0);
  for (let accepted = 1; accepted <= 5; accepted++)
    credit.forgive({ accepted, lastAcceptedSentAt: Number.MAX_VALUE, retryPassedAt }, false);
  return credit;
}

it('takes a call to be singled out when only calls that were never refused pass it', () => {
  expect(refusedAmongAcceptances(-Infinity)).toMatchObject({ isSingledOut: true, isProven: true });
});

it('takes it to be unlucky while other refused calls pass', () => {
  expect(refusedAmongAcceptances(Number.MAX_VALUE).isSingledOut).toBe(false);
});
