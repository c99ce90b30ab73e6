/*
 * Every exchange rewrites the store's file, so that keeps only the buckets and partitions that were
 * used last. Each other one lies in a file of its own in the folder `<file>.shelf`, and is read when
 * an exchange names it. It is written there before the store's file drops it, and a copy in the
 * store's file always wins, so a process may die at any point.
 */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { budgetExpiresAt } from '../../ledger/budget';
import type { Exchange } from '../../ledger/protocol';
import { seal, sha1Of, unseal } from '../json';
import { budgetOf, type StoredBudget } from '../saved-ledger';
import { unlessMissing } from './locked-file';

/** The buckets and partitions of one key that stay in the store's file, beside those in use. */
const KEPT_AT_HAND = 4;
const SWEEP_EVERY_MS = 300_000;
/** Files that one sweep may read, so that it ends well before the lock goes stale. */
const SWEPT_AT_ONCE = 200;

/** What a key keeps of its shelf. */
export interface ShelfMark {
  /** Part of each file's name, so that a ledger that starts afresh finds none of the old ones. */
  id: string;
  sweepAt: number;
}

interface Shelved {
  expiresAt: number;
  budgets: StoredBudget[];
}

/** A bucket's budgets for the routes that are counted apart stay with it. */
function groupOf(name: string): string {
  return name.split('~', 1)[0]!;
}

function groupsNamedBy({ claims, settlements }: Exchange): Set<string> {
  const names = [
    ...claims.flatMap(({ budgets }) => budgets),
    ...settlements.flatMap(({ claim, answer }) => claim.budgets.concat(answer?.bucket ?? [])),
  ];
  return new Set(names.map(groupOf));
}

/** Gives nothing for a file that is missing or damaged, whose budgets then start afresh. */
function read(file: string): Shelved | undefined {
  return unseal<Shelved>(unlessMissing(() => fs.readFileSync(file, 'utf8')));
}

/** One key's shelf, during one exchange. */
export class Shelf {
  mark: ShelfMark | undefined;
  readonly #folder: string;
  readonly #inUse: Set<string>;
  readonly #now: number;

  constructor(path: string, mark: ShelfMark | undefined, exchange: Exchange, now: number) {
    this.mark = mark;
    this.#folder = `${path}.shelf`;
    this.#inUse = groupsNamedBy(exchange);
    this.#now = now;
  }

  /** Adds the budgets that the exchange needs to those at hand. */
  fetch(atHand: StoredBudget[]): StoredBudget[] {
    if (!this.mark) return atHand;
    const here = new Set(atHand.map(({ bucket }) => groupOf(bucket)));
    const missing = [...this.#inUse].filter((group) => !here.has(group));
    return atHand.concat(missing.flatMap((group) => read(this.#fileOf(group))?.budgets ?? []));
  }

  /** Shelves the budgets that were used longest ago, and gives the rest. */
  putAway(budgets: StoredBudget[]): StoredBudget[] {
    const groups = new Map<string, StoredBudget[]>();
    for (const budget of [...budgets].sort((a, b) => b.at - a.at)) {
      const group = groupOf(budget.bucket);
      if (!this.#inUse.has(group)) groups.set(group, [...(groups.get(group) ?? []), budget]);
    }
    const surplus = new Map([...groups].slice(KEPT_AT_HAND));
    if (surplus.size === 0) return budgets;
    this.mark ??= { id: randomUUID(), sweepAt: 0 };
    fs.mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    if (this.#now >= this.mark.sweepAt && this.#sweep())
      this.mark = { ...this.mark, sweepAt: this.#now + SWEEP_EVERY_MS };
    for (const [group, shelved] of surplus) {
      const expiresAt = Math.max(...shelved.map((each) => budgetExpiresAt(budgetOf(each))));
      const text = seal({ expiresAt, budgets: shelved } satisfies Shelved);
      fs.writeFileSync(this.#fileOf(group), text, { mode: 0o600 });
    }
    return budgets.filter(({ bucket }) => !surplus.has(groupOf(bucket)));
  }

  #fileOf(group: string): string {
    return join(this.#folder, sha1Of(`${this.mark!.id} ${group}`));
  }

  /** Deletes the expired files in a sample. Gives false if they were so many that it should go on. */
  #sweep(): boolean {
    const names = fs.readdirSync(this.#folder).filter((name) => /^[\da-f]{40}$/.test(name));
    const start = Math.floor(Math.random() * Math.max(0, names.length - SWEPT_AT_ONCE + 1));
    const files = names.slice(start, start + SWEPT_AT_ONCE).map((name) => join(this.#folder, name));
    const expired = files.filter((file) => (read(file)?.expiresAt ?? 0) <= this.#now);
    for (const file of expired) fs.rmSync(file, { force: true });
    return expired.length < SWEPT_AT_ONCE / 4;
  }
}
