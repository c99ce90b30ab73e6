import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BoundedMap } from '../../../support/bounded-map';
import { now, wallNow } from '../../../support/clock';
import { ignore } from '../../../support/values';
import type { Exchange, Verdict } from '../../ledger/protocol';
import { SharedLedger } from '../../ledger/shared-ledger';
import type { RunScript } from './client';
import { EntryDraft, positionOf, type Statement } from './entry';
import { LogReader } from './log-reader';
import type { Decision } from './replica';
import { partsNamedBy } from './version-1';

/** Even an endless pause leaves no key for ever. */
const MAX_LIFE_MS = 400 * 86_400_000;
/** A ledger's life ends with minutes of idleness, so this much less is not worth another trip. */
const LIFE_SLACK_MS = 10_000;
const MAX_REMEMBERED_PARTS = 1000;
/** A reply may never come, so exchanges stop queueing behind a trip that is this late. */
const PATIENCE_MS = 250;
/** A trip that took longer met a stall, and says nothing of the next. */
const LONGEST_USUAL_TRIP_MS = 1000;
const NOWHERE = ['', '0', ''];

export interface Scripts {
  append: RunScript;
  compact: RunScript;
}

/** The first line of the reply to an append. */
interface Status {
  snapshotId: string;
  /** Whether the entries follow on from the caller's position, and not from the snapshot. */
  isCurrent: boolean;
  /** Whether the caller is to write a snapshot. */
  need: 'none' | 'due' | 'overdue';
  /** How long Redis will keep the log. */
  lifeMs: number;
  hasVersion1: boolean;
}

/** The exchanges that go to Redis together. */
interface Trip {
  draft: EntryDraft;
  lifeMs: number;
  version1Parts: Set<string>;
}

function clampLife(lifeMs: number): number {
  return lifeMs > LIFE_SLACK_MS ? Math.min(Math.ceil(lifeMs), MAX_LIFE_MS) : LIFE_SLACK_MS;
}

/**
 * Redis must be told how long to keep an exchange before its effect is known. Later ones go by the
 * ledger so far, and the first is tried on an empty one. A second command mends too short a guess.
 */
function lifeAfter(exchange: Exchange): number {
  const ledger = new SharedLedger();
  const time = wallNow();
  ledger.exchange(exchange, time);
  return ledger.expiresAt - time;
}

/**
 * One budget's log in Redis, as one writer sees it. It makes one trip at a time, so each reply
 * starts where the last one ended. Exchanges that come meanwhile share the next trip.
 */
export class SharedLog {
  readonly #scripts: Scripts;
  readonly #keyOf: (version: number, part: string) => string;
  readonly #writer = randomBytes(9).toString('base64url');
  #serial = 0;
  #reader = new LogReader();
  /** What the last trip let through, until an entry has said so. */
  #statement: Statement | null = null;
  #position = NOWHERE;
  /** The parts of version 1 that were looked for already. Unset once Redis is seen to have none. */
  #version1Parts: Map<string, true> | undefined = new BoundedMap(MAX_REMEMBERED_PARTS);
  #next: { trip: Trip; decisions: Promise<Decision[]> } | undefined;
  #lastTrip: Promise<unknown> = Promise.resolve();
  #sentAt: number | undefined;
  #usualTripMs = 0;

  constructor(scripts: Scripts, prefix: string, key: string) {
    // The braces are the hash tag, which keeps a budget's keys in one cluster slot.
    const tag = key.replace(/[%{}]/g, encodeURIComponent);
    this.#scripts = scripts;
    this.#keyOf = (version, part) => `${prefix}v${version}:{${tag}}:${part}`;
  }

  /** Measured against the last trip, or a distant Redis would always have several copies replay its log. */
  get isOverdue(): boolean {
    return this.#sentAt !== undefined && now() - this.#sentAt > this.#usualTripMs + PATIENCE_MS;
  }

  /** Fails as an append would, but stores nothing. */
  async check(): Promise<void> {
    const keys = this.#keysWith(['ledger']);
    await this.#scripts.append(keys, [...NOWHERE, '0', '', 'ledger']);
  }

  async exchange(exchange: Exchange): Promise<Verdict[]> {
    const lifeMs = this.#position === NOWHERE ? lifeAfter(exchange) : this.#reader.replica.lifeMs;
    const { trip, decisions } = (this.#next ??= this.#planTrip());
    const index = trip.draft.add(exchange);
    trip.lifeMs = Math.max(trip.lifeMs, lifeMs);
    for (const part of this.#version1Parts ? partsNamedBy(exchange) : []) {
      if (!this.#version1Parts?.has(part)) trip.version1Parts.add(part);
    }
    const decision = (await decisions)[index];
    if (Array.isArray(decision)) return decision;
    throw new Error(`The exchange could not be applied: ${decision ?? 'its entry is unreadable'}`);
  }

  #keysWith(version1Parts: string[]): string[] {
    const earlier = version1Parts.map((part) => this.#keyOf(1, part));
    return [this.#keyOf(3, 'log'), this.#keyOf(2, 'log'), ...earlier];
  }

  #planTrip(): { trip: Trip; decisions: Promise<Decision[]> } {
    const trip: Trip = { draft: new EntryDraft(), lifeMs: 0, version1Parts: new Set() };
    // Those whom the trip under way answers often ask again at once. They get a turn to join this
    // one, or two groups would take turns and each wait for two trips.
    const ready =
      this.#sentAt === undefined ? Promise.resolve() : this.#lastTrip.then(() => nextTurn());
    const decisions = ready.then(() => {
      this.#next = undefined;
      const sentAt = (this.#sentAt = now());
      return this.#append(trip).finally(() => {
        this.#usualTripMs = Math.min(now() - sentAt, LONGEST_USUAL_TRIP_MS);
        this.#sentAt = undefined;
      });
    });
    this.#lastTrip = decisions.catch(ignore);
    return { trip, decisions };
  }

  async #append({ draft, lifeMs, version1Parts }: Trip): Promise<Decision[]> {
    const isFirst = this.#position === NOWHERE;
    const parts = isFirst || version1Parts.size > 0 ? ['ledger', ...version1Parts] : [];
    const reply = await this.#scripts.append(this.#keysWith(parts), [
      ...this.#position,
      `${clampLife(lifeMs)}`,
      draft.format(this.#writer, ++this.#serial, this.#statement),
      ...parts,
    ]);
    const status = this.#catchUp(reply);
    for (const part of parts) this.#version1Parts?.set(part, true);
    if (parts.length > 0 && !status.hasVersion1) this.#version1Parts = undefined;
    const { decisions = [], admitted } =
      this.#reader.replica.receiptOf(this.#writer, this.#serial) ?? {};
    this.#statement = admitted ? [this.#serial, admitted] : null;
    // Those with other rules are guessing meanwhile, so it does not wait for the next exchange.
    if (admitted && this.#reader.isMixed) this.#next ??= this.#planTrip();
    await this.#maintain(status);
    return decisions;
  }

  #catchUp(reply: string): Status {
    const [firstLine = '', snapshot, ...entries] = reply.split('\n');
    const status = JSON.parse(firstLine) as Status;
    // Everyone starts again from each new snapshot, so copies that differ do not stay different.
    if (!status.isCurrent) this.#reader = new LogReader(snapshot);
    this.#reader.read(entries);
    this.#position = [status.snapshotId, ...positionOf(entries.at(-1)!)];
    return status;
  }

  /** Writes a snapshot if Redis asked for one or would drop the log too soon, or to get past damage. */
  async #maintain({ need, lifeMs, snapshotId }: Status): Promise<void> {
    const neededMs = clampLife(this.#reader.replica.lifeMs);
    const isUrgent =
      need === 'overdue' || neededMs > lifeMs + LIFE_SLACK_MS || this.#reader.isDamaged;
    if (need === 'none' && !isUrgent) return;
    const line = this.#reader.lastClosedLine;
    const position = line ? [snapshotId, ...positionOf(line)] : NOWHERE;
    const written = this.#scripts
      .compact([this.#keyOf(3, 'log')], [...position, `${neededMs}`, this.#reader.save()])
      // The verdicts stand, and a later trip tries again.
      .catch(ignore);
    // A process that exits right after its call may drop a command that nobody waits for.
    if (isUrgent) await written;
  }
}
