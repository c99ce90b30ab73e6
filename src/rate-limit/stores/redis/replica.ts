import { messageOf } from '../../../errors/local-errors';
import { BoundedMap } from '../../../support/bounded-map';
import type { Exchange, Verdict } from '../../ledger/protocol';
import { SharedLedger } from '../../ledger/shared-ledger';
import { restoreLedger, saveLedger, type SavedLedger } from '../../ledger/snapshot';
import { unpack, type Entry } from './entry';
import { seal, unseal } from './seal';
import { adopt, type Version1Parts, type Version1Root } from './version-1';

/** A resent entry is known for what it is unless this many others have written since. */
const MAX_WRITERS = 512;

/** An exchange's verdicts, or the message of the error that it caused. */
export type Outcome = Verdict[] | string;

/** What came of a writer's latest entry. */
interface Receipt {
  serial: number;
  outcomes: Outcome[];
}

interface Snapshot {
  now: number;
  aheadMs: number;
  expiresAt: number;
  ledger: SavedLedger;
  receipts: [writer: string, receipt: Receipt][];
}

/**
 * A process's copy of one budget. It depends on nothing but the snapshot and the entries that it is
 * given, so all who read a log reach the same verdicts.
 */
export class Replica {
  readonly #receipts = new BoundedMap<string, Receipt>(MAX_WRITERS);
  #ledger = new SharedLedger();
  /** The time of the last entry. It never goes back. */
  #now = 0;
  /** How far Redis's clock has been set back in all. */
  #aheadMs = 0;
  #isDamaged = false;

  /** Starts empty if the snapshot is missing or damaged. */
  constructor(sealedSnapshot = '') {
    if (sealedSnapshot) this.#unlessDamaged(() => this.#restore(unseal<Snapshot>(sealedSnapshot)));
  }

  /** Whether something could not be read. Those who read it before the damage now differ. */
  get isDamaged(): boolean {
    return this.#isDamaged;
  }

  /** How long after the last entry the ledger still matters. */
  get lifeMs(): number {
    return this.#ledger.expiresAt - this.#now;
  }

  outcomesOf(writer: string, serial: number): Outcome[] | undefined {
    const receipt = this.#receipts.get(writer);
    return receipt?.serial === serial ? receipt.outcomes : undefined;
  }

  apply(line: string): void {
    this.#unlessDamaged(() => this.#apply(JSON.parse(line) as Entry));
  }

  save(): string {
    return seal({
      now: this.#now,
      aheadMs: this.#aheadMs,
      expiresAt: this.#ledger.expiresAt,
      ledger: saveLedger(this.#ledger, this.#now),
      receipts: [...this.#receipts],
    } satisfies Snapshot);
  }

  /** What cannot be read is skipped, so that it does not stop all that comes after it. */
  #unlessDamaged(read: () => void): void {
    try {
      read();
    } catch {
      this.#isDamaged = true;
    }
  }

  #restore(snapshot: Snapshot | undefined): void {
    if (!snapshot) throw new Error('The snapshot does not match its checksum');
    this.#ledger = restoreLedger({ ...snapshot.ledger, expiresAt: snapshot.expiresAt });
    this.#now = snapshot.now;
    this.#aheadMs = snapshot.aheadMs;
    for (const [writer, receipt] of snapshot.receipts) this.#receipts.set(writer, receipt);
  }

  #apply([, redisNow, writer, serial, claims, exchanges, version1]: Entry): void {
    // A client that lost the reply has sent the script again.
    if (serial <= (this.#receipts.get(writer)?.serial ?? 0)) return;
    if (!Number.isFinite(redisNow)) throw new Error('The entry has no time');
    if (version1) this.#carryOver(version1, redisNow);
    else this.#advance(redisNow);
    const outcomes = exchanges.map((packed) => this.#decide(unpack(packed, claims)));
    this.#receipts.set(writer, { serial, outcomes });
  }

  /** When Redis's clock is set back, or another node takes over, time goes on from where it was. */
  #advance(redisNow: number): void {
    this.#aheadMs = Math.max(this.#aheadMs, this.#now - redisNow);
    this.#now = Math.max(this.#now, redisNow + this.#aheadMs);
    if (!(this.lifeMs > 0)) this.#ledger = new SharedLedger();
  }

  #carryOver(parts: Version1Parts, redisNow: number): void {
    const root = unseal<Version1Root>(parts.ledger);
    if (root && this.#now === 0) [this.#now, this.#aheadMs] = [root.now, root.aheadMs];
    this.#advance(redisNow);
    if (root && root.expiresAt > this.#now) adopt(this.#ledger, root, parts);
  }

  #decide(exchange: Exchange): Outcome {
    try {
      return this.#ledger.exchange(exchange, this.#now);
    } catch (error) {
      return messageOf(error);
    }
  }
}
