import type { Answer, Claim, LimitSpec, RateLimitStore, Ticket, Verdict } from 'paceline';

/** Long enough that nothing comes back during a test, however slow the machine. */
export const HOUR_MS = 3_600_000;

export function windowOf(size: number, rest: Partial<LimitSpec> = {}): LimitSpec {
  return { bucket: 'default', size, ratchet: true, windowMs: HOUR_MS, ...rest };
}

export function claimOn(limits: LimitSpec | LimitSpec[], rest: Partial<Claim> = {}): Claim {
  return { cost: 1, limits: [limits].flat(), budgets: ['default'], probe: false, ...rest };
}

export function times<T>(count: number, item: T): T[] {
  return Array.from({ length: count }, () => item);
}

/** `'go'` for each ticket, and the reason for each hold. */
export function outcomes(verdicts: Verdict[]): string[] {
  return verdicts.map((verdict) => ('reason' in verdict ? verdict.reason : 'go'));
}

/** Speaks to one key of a store. */
export function userOf(store: RateLimitStore, key = 'key') {
  const ask = (...claims: Claim[]) => store.exchange(key, { settlements: [], claims });
  const settle = (claim: Claim, ticket: Verdict, answer?: Partial<Answer>) =>
    store.exchange(key, {
      settlements: [
        {
          claim,
          ticket: ticket as Ticket,
          answer: answer && { bucket: 'default', flightMs: 1, ...answer },
        },
      ],
      claims: [],
    });
  return {
    ask,
    settle,
    tryAll: async (...claims: Claim[]) => outcomes(await ask(...claims)),
    /** One whole attempt. */
    send: async (claim: Claim, answer: Partial<Answer> = {}) =>
      settle(claim, (await ask(claim))[0], answer),
  };
}
