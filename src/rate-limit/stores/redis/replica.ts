import { messageOf } from '../../../errors/local-errors';
import { BoundedMap } from '../../../support/bounded-map';
import { isHold, type Exchange, type Verdict } from '../../ledger/protocol';
import { SharedLedger } from '../../ledger/shared-ledger';
import {
  restoreLedger,
  restoreVersion2,
  saveLedger,
  type SavedLedger,
  type Version2Ledger,
} from '../saved-ledger';
import { unpack, type LogEntry, type Exchanges } from './entry';
import { unseal } from '../json';
import { adopt, type Version1Parts, type Version1Root } from './version-1';

/** A resent entry is known for what it is unless this many others have written since. */
const MAX_WRITERS = 512;

/** An exchange's verdicts, or the message of the error that it caused. */
export type Decision = Verdict[] | string;

/** What came of a writer's latest entry. */
export interface Receipt {
  serial: number;
  decisions: Decision[];
  /** As in a statement. */
  admitted: string;
}

export interface SavedReplica {
  now: number;
  aheadMs: number;
  ledger: SavedLedger;
  receipts: [writer: string, receipt: Receipt][];
}

interface Version2Snapshot extends Pick<SavedReplica, 'now' | 'aheadMs'> {
  expiresAt: number;
  ledger: Version2Ledger;
}

/** A process's copy of one ledger. It depends on nothing but what it starts from and is given. */
export class Replica {
  /** Whether something could not be read. Those who read it before the damage now differ. */
  isDamaged = false;
  readonly #receipts = new BoundedMap<string, Receipt>(MAX_WRITERS);
  #ledger: SharedLedger;
  /** The time of the last entry. It never goes back. */
  #now: number;
  /** How far Redis's clock has been set back in all. */
  #aheadMs: number;

  constructor(saved?: SavedReplica) {
    this.#ledger = restoreLedger(saved?.ledger);
    this.#now = saved?.now ?? 0;
    this.#aheadMs = saved?.aheadMs ?? 0;
    for (const [writer, receipt] of saved?.receipts ?? []) this.#receipts.set(writer, receipt);
  }

  /** How long after the last entry the ledger still matters. */
  get lifeMs(): number {
    return this.#ledger.expiresAt - this.#now;
  }

  receiptOf(writer: string, serial: number): Receipt | undefined {
    const receipt = this.#receipts.get(writer);
    return receipt?.serial === serial ? receipt : undefined;
  }

  /** Decides the entry's claims, unless it is told which were `admitted`. Gives which were. */
  apply(entry: LogEntry, admitted?: string): string | undefined {
    const [, redisNow, writer, serial, , , , , earlier] = entry;
    // A client that lost the reply has sent the script again.
    if (serial <= (this.#receipts.get(writer)?.serial ?? 0)) return undefined;
    for (const line of earlier?.version2 ?? []) this.#unlessDamaged(() => this.#takeVersion2(line));
    this.#unlessDamaged(() => {
      this.#advance(redisNow, earlier?.version1);
      this.#replay(entry, admitted);
    });
    return this.receiptOf(writer, serial)?.admitted;
  }

  save(): SavedReplica {
    const ledger = saveLedger(this.#ledger, this.#now);
    return { now: this.#now, aheadMs: this.#aheadMs, ledger, receipts: [...this.#receipts] };
  }

  /** What cannot be read is skipped, so that it does not stop all that comes after it. */
  #unlessDamaged(read: () => void): void {
    try {
      read();
    } catch {
      this.isDamaged = true;
    }
  }

  /** Version 2 did not state what was admitted, so its entries are decided again. */
  #takeVersion2(line: string): void {
    if (!line.startsWith('[')) {
      const { now, aheadMs, ledger, expiresAt } = unseal<Version2Snapshot>(line)!;
      this.#ledger = restoreVersion2(ledger, expiresAt);
      [this.#now, this.#aheadMs] = [now, aheadMs];
      return;
    }
    const entry = JSON.parse(line) as [...Exchanges, version1?: Version1Parts];
    if (entry[3] <= (this.#receipts.get(entry[2])?.serial ?? 0)) return;
    this.#advance(entry[1], entry[6]);
    this.#replay(entry);
  }

  #replay(
    [, , writer, serial, claims, exchanges]: [...Exchanges, ...unknown[]],
    stated?: string,
  ): void {
    let admitted = '';
    const decisions = exchanges.map((packed) => {
      const decision = this.#decide(unpack(packed, claims), stated?.slice(admitted.length));
      if (typeof decision === 'string') admitted += '0'.repeat(packed.claims.length);
      else for (const verdict of decision) admitted += isHold(verdict) ? '0' : '1';
      return decision;
    });
    this.#receipts.set(writer, { serial, decisions, admitted });
  }

  /** When Redis's clock is set back, or another node takes over, time goes on from where it was. */
  #advance(redisNow: number, version1: Version1Parts | undefined): void {
    if (!Number.isFinite(redisNow)) throw new Error('The entry has no time');
    const root = version1 && unseal<Version1Root>(version1.ledger);
    if (root && this.#now === 0) [this.#now, this.#aheadMs] = [root.now, root.aheadMs];
    this.#aheadMs = Math.max(this.#aheadMs, this.#now - redisNow);
    this.#now = Math.max(this.#now, redisNow + this.#aheadMs);
    if (!(this.lifeMs > 0)) this.#ledger = new SharedLedger();
    if (root && root.expiresAt > this.#now) adopt(this.#ledger, root, version1);
  }

  #decide(exchange: Exchange, stated: string | undefined): Decision {
    try {
      if (stated === undefined) return this.#ledger.exchange(exchange, this.#now);
      return this.#ledger.follow(exchange, (index) => stated[index] === '1', this.#now);
    } catch (error) {
      return messageOf(error);
    }
  }
}
