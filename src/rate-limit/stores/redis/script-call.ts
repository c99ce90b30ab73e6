import type { Answer, Claim, Exchange, LimitSpec } from '../../ledger/protocol';
import { meterId } from '../../ledger/shared-ledger';
import { toJson } from '../json';

/** Releases that store different things use different keys. */
const FORMAT_VERSION = 1;

export interface ScriptCall {
  keys: string[];
  /** The exchange, with an `id` on each limit, and `parts`: what each of the keys holds. */
  argument: string;
}

/** Lists every key that an exchange may touch, as Redis Cluster requires, under one hash tag. */
export function toScriptCall(prefix: string, key: string, exchange: Exchange): ScriptCall {
  const parts = new Set(['ledger']);

  const limitOf = (limit: LimitSpec): object => {
    const id = meterId(limit);
    if (limit.windowMs) parts.add(`window:${id}`);
    return { ...limit, id };
  };
  const claimOf = (claim: Claim): object => {
    for (const name of claim.budgets) parts.add(`account:${name}`);
    return { ...claim, limits: claim.limits.map(limitOf) };
  };
  const answerOf = ({ raise, ...answer }: Answer): object => {
    parts.add(`account:${answer.bucket}`);
    return { ...answer, raise: raise && { ...raise, limit: limitOf(raise.limit) } };
  };

  const claims = exchange.claims.map(claimOf);
  const settlements = exchange.settlements.map(({ claim, ticket, answer }) => ({
    claim: claimOf(claim),
    ticket,
    answer: answer && answerOf(answer),
  }));
  const tag = key.replace(/[%{}]/g, encodeURIComponent);
  return {
    keys: Array.from(parts, (part) => `${prefix}v${FORMAT_VERSION}:{${tag}}:${part}`),
    argument: toJson({ parts: [...parts], settlements, claims }),
  };
}
