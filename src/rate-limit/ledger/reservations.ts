import { weightOf, type Claim, type Hold } from './protocol';

/** How long past its time a reservation waits for its owner, who may have gone. */
const GRACE_MS = 250;
const FORGET_AFTER_MS = 5000;

/** The dearest claim that a limit or a budget has told to come back. */
export interface Reservation extends Pick<Hold, 'bucket' | 'reason'> {
  weight: number;
  dueAt: number;
  /** Whether it came back on time and found that others had taken the room. */
  wasPassed: boolean;
}

/**
 * Processes share no queue, so cheap calls from one could take each bit of room as it comes back,
 * and a dear call from another would never fit. Once that has happened, the room is kept for it.
 */
export class Reservations {
  readonly byLine = new Map<string, Reservation>();

  get isEmpty(): boolean {
    return this.byLine.size === 0;
  }

  holdOn(claim: Claim, lines: readonly string[], now: number): Hold | undefined {
    for (const line of lines) {
      const kept = this.byLine.get(line);
      if (!kept) continue;
      const { bucket, reason, dueAt } = kept;
      if (now > dueAt + FORGET_AFTER_MS) this.byLine.delete(line);
      const waitMs = dueAt + GRACE_MS - now;
      if (kept.wasPassed && waitMs > 0 && weightOf(claim) < kept.weight)
        return { bucket, reason, waitMs };
    }
    return undefined;
  }

  hold(claim: Claim, line: string, { bucket, reason, waitMs }: Hold, now: number): void {
    const weight = weightOf(claim);
    const kept = this.byLine.get(line);
    const isForRoom = reason === 'limit' || reason === 'budget';
    if (!isForRoom || weight <= 1 || weight < (kept?.weight ?? 0)) return;
    const isSame = kept?.weight === weight;
    // The others may also have put its time back before it came.
    const wasPassed =
      isSame &&
      (kept.wasPassed || now + waitMs > kept.dueAt + FORGET_AFTER_MS || now >= kept.dueAt);
    const dueAt = isSame && !wasPassed ? kept.dueAt : now + waitMs;
    if (!kept) this.#forgetOld(now);
    this.byLine.set(line, { bucket, reason, weight, dueAt, wasPassed });
  }

  admit(claim: Claim, lines: readonly string[]): void {
    for (const line of lines) {
      if (weightOf(claim) >= (this.byLine.get(line)?.weight ?? Infinity)) this.byLine.delete(line);
    }
  }

  #forgetOld(now: number): void {
    for (const [line, { dueAt }] of this.byLine) {
      if (now > dueAt + FORGET_AFTER_MS) this.byLine.delete(line);
    }
  }
}
