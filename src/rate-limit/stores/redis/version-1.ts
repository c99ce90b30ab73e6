/*
 * Version 1 kept a key for each window and each account, and no list of the accounts. So each part
 * is copied into the log when an exchange first names it. Its keys are only read.
 */
import type { Exchange } from '../../ledger/protocol';
import type { SharedLedger } from '../../ledger/shared-ledger';
import { restoreVersion1, type Version1Ledger } from '../saved-ledger';
import { unseal } from '../json';

/** The text of some keys, by the last part of their names. A window's is `time:cost time:cost`. */
export type Version1Parts = Record<string, string>;

/** What the key `ledger` held. */
export interface Version1Root {
  now: number;
  aheadMs: number;
  expiresAt: number;
  /** By `<bucket>:<windowMs>` or `<bucket>:tokens`. */
  meters: Record<string, object>;
}

/** The parts that version 1 would have used for an exchange. */
export function partsNamedBy({ claims, settlements }: Exchange): string[] {
  const all = [...claims, ...settlements.map(({ claim }) => claim)];
  const answers = settlements.flatMap(({ answer }) => answer ?? []);
  const limits = [
    ...all.flatMap((claim) => claim.limits),
    ...answers.flatMap(({ raise }) => raise?.limit ?? []),
  ];
  const accounts = [
    ...all.flatMap(({ budgets }) => budgets),
    ...answers.map(({ bucket }) => bucket),
  ];
  return [
    ...limits.flatMap(({ bucket, windowMs }) => (windowMs ? `window:${bucket}:${windowMs}` : [])),
    ...accounts.map((name) => `account:${name}`),
  ];
}

function parseSends(text: string): number[][] {
  const sends = text.split(' ').map((member) => member.split(':').map(Number));
  return sends.filter((send) => send.length === 2 && send.every(Number.isFinite));
}

function assemble({ meters, expiresAt }: Version1Root, parts: Version1Parts): Version1Ledger {
  return {
    expiresAt,
    meters: Object.entries(meters).flatMap(([id, meter]) => {
      if (id.endsWith(':tokens')) return { ...meter, id };
      const sends = parts[`window:${id}`];
      if (sends === undefined) return [];
      return { ...meter, id, windowMs: Number(id.split(':').at(-1)), sends: parseSends(sends) };
    }),
    accounts: Object.entries(parts).flatMap(([part, text]) => {
      const account = part.startsWith('account:') && unseal(text);
      return account ? [[part.slice('account:'.length), account]] : [];
    }),
  } as Version1Ledger;
}

/** Adds to a ledger the meters and accounts that it does not have yet. */
export function adopt(into: SharedLedger, root: Version1Root, parts: Version1Parts): void {
  const { meters, ledger, expiresAt } = restoreVersion1(assemble(root, parts));
  for (const [id, meter] of meters) if (!into.meters.has(id)) into.meters.set(id, meter);
  for (const [name, budget] of ledger.budgets) {
    if (!into.ledger.budgets.has(name)) into.ledger.budgets.set(name, budget);
  }
  into.expiresAt = Math.max(into.expiresAt, expiresAt);
}
