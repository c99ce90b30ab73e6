/*
 * Processes with the same rules reach the same verdicts, and need not tell each other. Under other
 * rules only the writer knows what it let through, and it states that in its next entry. Until then
 * a reader assumes what it would have decided itself, and goes back over that if it was wrong.
 */
import { RULES } from '../../ledger/shared-ledger';
import { seal, toJson, unseal } from '../json';
import type { LogEntry } from './entry';
import { Replica, type SavedReplica } from './replica';

/** A log counts as shared with other rules for this long after their last entry. */
const MIXED_FOR_MS = 60_000;
/** A writer that has stated nothing for this long may be gone, and what was assumed then stands. */
const STATEMENT_DUE_MS = 5000;

interface Snapshot extends SavedReplica {
  mixedUntil: number;
}

/** An entry that may yet be read again. */
interface OpenEntry {
  readonly line: string;
  readonly entry: LogEntry;
  needsStatement: boolean;
  /** Redis's time when it was read. A new process gives an old entry's writer its time too. */
  readAt?: number;
  stated?: string;
  assumed?: string | undefined;
}

/** Follows one log from a snapshot. */
export class LogReader {
  /** The last entry that {@link save} includes. */
  lastClosedLine: string | undefined;
  /** Has the entries that nothing can change any more. */
  readonly #closed = new Replica();
  /** Has the open entries too, while there are any. */
  #ahead: Replica | undefined;
  #open: OpenEntry[] = [];
  /** The open entries that wait for a statement, by writer and serial. */
  readonly #unstated = new Map<string, OpenEntry>();
  #redisNow = 0;
  #mixedUntil = 0;

  /** Starts empty if the snapshot is missing or damaged. */
  constructor(sealedSnapshot = '') {
    if (!sealedSnapshot) return;
    try {
      const snapshot = unseal<Snapshot>(sealedSnapshot)!;
      const { ledger, now, aheadMs, mixedUntil } = snapshot;
      this.#closed = new Replica(snapshot);
      const isOurs = ledger.learned?.rules === RULES;
      this.#mixedUntil = isOurs ? mixedUntil : now - aheadMs + MIXED_FOR_MS;
    } catch {
      this.#closed.isDamaged = true;
    }
  }

  /** The ledger after the last entry. */
  get replica(): Replica {
    return this.#ahead ?? this.#closed;
  }

  get isDamaged(): boolean {
    return this.#closed.isDamaged;
  }

  /** Whether others wait for this process's statements. */
  get isMixed(): boolean {
    return this.#redisNow < this.#mixedUntil;
  }

  read(lines: readonly string[]): void {
    const fresh: OpenEntry[] = [];
    let wasWrong = false;
    for (const line of lines) {
      try {
        const entry = JSON.parse(line) as LogEntry;
        wasWrong = this.#takeStatement(entry) || wasWrong;
        fresh.push(this.#opened(line, entry));
      } catch {
        this.#closed.isDamaged = true;
      }
    }
    for (const open of fresh) open.readAt = this.#redisNow;
    this.#open = this.#close(this.#open.concat(fresh));
    const kept = wasWrong ? undefined : this.#ahead;
    this.#ahead = undefined;
    if (this.#open.length === 0) return;
    this.#ahead = kept ?? new Replica(JSON.parse(toJson(this.#closed.save())) as SavedReplica);
    for (const open of kept ? fresh : this.#open)
      open.assumed = this.#ahead.apply(open.entry, open.stated);
  }

  save(): string {
    return seal({ ...this.#closed.save(), mixedUntil: this.#mixedUntil } satisfies Snapshot);
  }

  /** Gives whether the statement contradicts what was assumed. */
  #takeStatement([, , writer, , , , , statement]: LogEntry): boolean {
    const open =
      statement && this.#unstated.size > 0 && this.#unstated.get(`${writer} ${statement[0]}`);
    if (!open) return false;
    open.stated = statement[1];
    return open.assumed !== undefined && open.assumed !== open.stated;
  }

  #opened(line: string, entry: LogEntry): OpenEntry {
    const [, redisNow, writer, serial, , exchanges, rules] = entry;
    const asks = exchanges.some(({ claims }) => claims.length > 0);
    this.#redisNow = redisNow;
    if (rules !== RULES) this.#mixedUntil = redisNow + MIXED_FOR_MS;
    const needsStatement = asks && this.isMixed && !this.#unstated.has(`${writer} ${serial}`);
    const open: OpenEntry = { line, entry, needsStatement };
    if (needsStatement) this.#unstated.set(`${writer} ${serial}`, open);
    return open;
  }

  /** Applies the leading entries that wait for nothing, and gives the rest. */
  #close(entries: OpenEntry[]): OpenEntry[] {
    for (const [index, open] of entries.entries()) {
      const { line, entry, needsStatement, readAt, stated, assumed } = open;
      // Either way, since Redis's clock may be set back.
      const mayCome = Math.abs(this.#redisNow - readAt!) < STATEMENT_DUE_MS;
      if (needsStatement && stated === undefined && mayCome) return entries.slice(index);
      if (needsStatement) this.#unstated.delete(`${entry[2]} ${entry[3]}`);
      this.#closed.apply(entry, needsStatement ? (stated ?? assumed) : undefined);
      this.lastClosedLine = line;
    }
    return [];
  }
}
