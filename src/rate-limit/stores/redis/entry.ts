import type { Claim, Exchange, Settlement } from '../../ledger/protocol';
import { RULES } from '../../ledger/shared-ledger';
import { toJson } from '../json';
import { rowOf, toColumn, type Column } from './columns';
import type { Version1Parts } from './version-1';

type PackedSettlement = Omit<Settlement, 'claim'> & { claim: number };

/** An exchange with each claim replaced by its index in the entry's list of claims. */
type PackedExchange = Omit<Exchange, 'claims' | 'settlements'> & {
  claims: number[];
  settlements: [count: number, column: Column];
};

/** Which claims of a writer's earlier entry it let through: `1` or `0` for each, in order. */
export type Statement = [serial: number, admitted: string];

/** The start of an entry, which is all that version 2 wrote. Redis adds the first two items. */
export type Exchanges = [
  seq: number,
  redisNow: number,
  writer: string,
  serial: number,
  claims: Claim[],
  exchanges: PackedExchange[],
];

/** One trip to Redis, as a line of JSON. Redis adds the last item, where an earlier version left data. */
export type LogEntry = [
  ...Exchanges,
  rules: number,
  statement: Statement | null,
  earlier?: { version1?: Version1Parts; version2?: string[] },
];

/** Builds an entry. Every process parses it, so a claim that recurs is written once. */
export class EntryDraft {
  readonly #claims = new Map<string, number>();
  readonly #exchanges: string[] = [];

  /** Gives the exchange's index in the entry. */
  add(exchange: Exchange): number {
    // Many calls bring the very same object, which need not be turned into JSON again.
    const indexes = new Map<Claim, number>();
    const indexOf = (claim: Claim): number => {
      if (!indexes.has(claim)) indexes.set(claim, this.#indexOf(claim));
      return indexes.get(claim)!;
    };
    const settlements = exchange.settlements.map((each) => ({
      ...each,
      claim: indexOf(each.claim),
    }));
    const packed: PackedExchange = {
      ...exchange,
      settlements: [settlements.length, toColumn(settlements)],
      claims: exchange.claims.map(indexOf),
    };
    return this.#exchanges.push(toJson(packed)) - 1;
  }

  /** The entry's items from `writer` to `statement`. */
  format(writer: string, serial: number, statement: Statement | null): string {
    const lists = `[${[...this.#claims.keys()].join()}],[${this.#exchanges.join()}]`;
    return `"${writer}",${serial},${lists},${RULES},${JSON.stringify(statement)}`;
  }

  #indexOf(claim: Claim): number {
    const json = toJson(claim);
    if (!this.#claims.has(json)) this.#claims.set(json, this.#claims.size);
    return this.#claims.get(json)!;
  }
}

export function unpack(packed: PackedExchange, claims: Claim[]): Exchange {
  const [count, column] = packed.settlements;
  const settlements: Settlement[] = [];
  for (let index = 0; index < count; index++) {
    const settlement = rowOf(column, index) as PackedSettlement;
    settlements.push({ ...settlement, claim: claims[settlement.claim]! });
  }
  return {
    ...packed,
    settlements,
    claims: packed.claims.map((index) => claims[index]!),
  };
}

/** An entry's number, and its text as far as `serial`, which no entry of another history shares. */
export function positionOf(line: string): [seq: string, tag: string] {
  return [line.slice(1, line.indexOf(',')), line.slice(0, line.indexOf('[', 1))];
}
