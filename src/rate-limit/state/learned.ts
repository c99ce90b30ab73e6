/*
 * The facts in saved state say what is left, but few of the reasons for what the gate expects. A process
 * that makes three calls would never learn those again, so the state also holds the budgets themselves.
 */
import { shortHash } from '../../support/hash';
import type { Budget } from '../ledger/budget';
import { RULES } from '../ledger/shared-ledger';
import type { RateLimitState } from './format';

type Facts = Pick<RateLimitState, 'savedAt' | 'budgets' | 'learned'>;

/** Only this many budgets are saved whole, those that were used last. */
const MOST_BUDGETS = 8;
/** The fields of a `Budget` that are a time on our clock, and the lists that are made of such. */
const TIME = /(At|By|From|Until|End)$|^(at|from|since|until|before|upTo|sends|steps|points)$/;
/** These only sound like one: an instant on the server's clock, and two lengths of a list. */
const NO_TIME = /^(reset|merge|thin)At$/;
/** Lists that end in a count. */
const POINT = /^(start|full|steps|points)$/;
/** Stands for infinity, which JSON lacks. */
const ENDLESS = Number.MAX_VALUE;

/** A copy of a part of a budget for a clock that is `ms` ahead. */
function moved(value: unknown, ms: number, key = '', isTime = false): unknown {
  if (typeof value === 'number') {
    if (Math.abs(value) === ENDLESS) return value * Infinity;
    // Microseconds are close enough, and half as long to write.
    return isTime ? Math.round((value + ms) * 1000) / 1000 : value;
  }
  if (Array.isArray(value)) {
    const isPoint = POINT.test(key);
    return value.map((item, index) =>
      moved(item, ms, key, isPoint ? index < value.length - 1 : isTime),
    );
  }
  if (typeof value !== 'object' || !value) return value;
  const fields = Object.entries(value).map(([name, field]) =>
    // The server's lead shrinks as our clock gains.
    key === 'clock' && name !== 'at'
      ? [name, moved(field, -ms, name, true)]
      : [name, moved(field, ms, name, TIME.test(name) && !NO_TIME.test(name))],
  );
  return Object.fromEntries(fields);
}

/** Differs if other rules wrote the text, if it is damaged, or if the facts beside it were edited. */
function sealOf(text: string, { savedAt, budgets }: Facts): string {
  const figures = budgets.map((saved) => [
    saved.pausedUntil,
    [saved, ...(saved.quotas ?? [])].map(({ remaining, resetAt }) => [remaining, resetAt]),
  ]);
  return shortHash([RULES, savedAt, figures, text].join());
}

/** @param time - The save, on our clock. The text counts its times from there. */
export function writeLearned(
  budgets: Map<string, Budget>,
  facts: Facts,
  time: number,
): Pick<Facts, 'learned'> {
  const latest = [...budgets]
    // With a request out, the reader would wait for a reply that goes to us.
    .filter(([, { sent, out }]) => sent > 0 && out.calls === 0)
    .sort(([, a], [, b]) => b.usedAt - a.usedAt)
    .slice(0, MOST_BUDGETS);
  const text = JSON.stringify(moved(latest, -time), (_key, value: unknown) =>
    typeof value === 'number' ? Math.max(-ENDLESS, Math.min(ENDLESS, value)) : value,
  );
  return latest.length > 0 ? { learned: sealOf(text, facts) + text } : {};
}

/** Gives none unless the text is whole, and of these rules. */
export function readLearned(facts: Facts, time: number): [name: string, budget: Budget][] {
  const { learned = '' } = facts;
  const text = learned.slice(learned.indexOf('['));
  const isSound = learned === sealOf(text, facts) + text;
  return isSound ? (moved(JSON.parse(text), time) as [string, Budget][]) : [];
}
