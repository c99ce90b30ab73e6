import type { Account } from './account';
import { SharedLedger } from './shared-ledger';
import type { Meter } from '../limiters/meter';
import { TokenMeter } from '../limiters/token-meter';
import { WindowMeter, type Send } from '../limiters/window-meter';

/** A window with more sends than this is saved as this many slices of time. */
const WINDOW_SLICES = 1000;

type MeterState = Pick<Meter, 'learned' | 'coldUntil' | 'warmUntil'>;

type SavedMeter = { id: string } & MeterState &
  ({ windowMs: number; sends: Send[] } | { spent: number; asOf: number });

/** A {@link SharedLedger} as plain data. Sizes and rates are left out: each claim brings them. */
export interface SavedLedger {
  meters: SavedMeter[];
  accounts: [name: string, account: Account][];
}

/** Moves past sends to the last of their slice, so a slot may come back late but never early. */
function thin(sends: Send[], windowMs: number, now: number): Send[] {
  if (sends.length <= WINDOW_SLICES) return sends;
  const sliceOf = (at: number): number => Math.floor((at * WINDOW_SLICES) / windowMs);
  const thinned: Send[] = [];
  for (const [at, cost] of sends) {
    const last = thinned.at(-1);
    const merges = last && at <= now && sliceOf(last[0]) === sliceOf(at);
    if (merges) thinned.pop();
    thinned.push([at, merges ? last[1] + cost : cost]);
  }
  return thinned;
}

function stateOf({ learned, coldUntil, warmUntil }: MeterState): MeterState {
  return { learned, coldUntil, warmUntil };
}

function saveMeter(id: string, meter: Meter, now: number): SavedMeter {
  if (meter instanceof WindowMeter) {
    const { windowMs } = meter;
    return { id, ...stateOf(meter), windowMs, sends: thin(meter.sends(now), windowMs, now) };
  }
  const { spent, asOf } = meter as TokenMeter;
  return { id, ...stateOf(meter), spent, asOf };
}

function restoreMeter(saved: SavedMeter): Meter {
  if ('spent' in saved) {
    const { spent, asOf } = saved;
    return Object.assign(new TokenMeter(0, 1), stateOf(saved), { spent, asOf });
  }
  const meter = Object.assign(new WindowMeter(0, saved.windowMs), stateOf(saved));
  for (const [at, cost] of saved.sends) meter.add(cost, at);
  return meter;
}

export function saveLedger({ meters, ledger }: SharedLedger, now: number): SavedLedger {
  ledger.sweep(now);
  return {
    meters: Array.from(meters, ([id, meter]) => saveMeter(id, meter, now)),
    accounts: [...ledger.accounts],
  };
}

/** A ledger as version 1 of the stores kept it. */
export type Version1Ledger = SavedLedger & { expiresAt: number };

export function upgradeLedger(saved: Version1Ledger): SharedLedger {
  return restoreLedger(saved);
}

export function restoreLedger(saved?: SavedLedger & { expiresAt: number }): SharedLedger {
  const shared = new SharedLedger();
  if (!saved) return shared;
  shared.expiresAt = saved.expiresAt;
  for (const meter of saved.meters) shared.meters.set(meter.id, restoreMeter(meter));
  for (const [name, account] of saved.accounts) shared.ledger.accounts.set(name, account);
  return shared;
}
