import fc from 'fast-check';
import type { Claim, Exchange, Settlement, Ticket, Verdict } from 'paceline';
import { isHold } from '../../../src/rate-limit/ledger/protocol';
import { SharedLedger } from '../../../src/rate-limit/ledger/shared-ledger';
import { sized } from '../../helpers/soak';
import { longRuns, scenario, type Scenario } from './scenarios';

export const START = 1_800_000_000_000;

/** One exchange, with what `SharedLedger` made of it. */
export interface Move {
  now: number;
  exchange: Exchange;
  expected: Verdict[];
}

function* movesOf({ claims: known, hasFigures, steps }: Scenario): Generator<Move> {
  const out: { claim: Claim; ticket: Ticket }[] = [];
  let reference = new SharedLedger();
  let holdMs = 0;
  let now = START;
  for (const step of steps) {
    // Eighths of a millisecond are exact both as doubles and in microseconds.
    now += step.afterMs === 'hold' ? Math.ceil(holdMs * 8) / 8 : step.afterMs;
    if (reference.expiresAt <= now) reference = new SharedLedger();
    const claims = step.claims.map((index) => known[index % known.length]);
    const settlements = step.settlements.flatMap(({ pick, answer }): Settlement[] => {
      const ended = pick === undefined ? [{ claim: known[0] }] : out.splice(pick % out.length, 1);
      const heard = answer && !hasFigures ? { ...answer, reading: undefined } : answer;
      return ended.map((attempt) => ({ ...attempt, answer: heard }));
    });
    const exchange = { settlements, claims };
    // RedisStore takes an empty one for a check, and does not log it.
    if (settlements.length + claims.length === 0) continue;
    const expected = reference.exchange(exchange, now);
    yield { now, exchange, expected };
    expected.forEach((verdict, index) => {
      if (isHold(verdict)) holdMs = verdict.waitMs;
      else out.push({ claim: claims[index], ticket: verdict });
    });
  }
}

export function forEachScenario(check: (moves: Iterable<Move>) => Promise<void>): Promise<void> {
  return fc.assert(
    fc.asyncProperty(scenario, (each) => check(movesOf(each))),
    {
      seed: 1,
      numRuns: sized(6, 150),
      examples: sized([], longRuns).map((run) => [run]),
    },
  );
}
