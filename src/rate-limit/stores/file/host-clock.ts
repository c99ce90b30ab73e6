import { readFileSync, readlinkSync } from 'node:fs';
import { uptime } from 'node:os';
import { wallNow } from '../../../support/clock';

/** Uptime comes in hundredths of a second on Linux, and may come in whole seconds elsewhere. */
const UPTIME_SLACK_MS = process.platform === 'linux' ? 50 : 1500;
/** Containers of one host do not differ by this much, but a host that boots without a clock does. */
const LOST_TIME_MS = 60_000;

/** The file's time, and what the host's clocks said at that moment. */
export interface ClockReading {
  /** Starts as the system time, and then ignores changes to it. */
  now: number;
  wallMs: number;
  uptimeMs: number;
  bootId?: string | undefined;
  /** Linux's name for the container. One may count its own uptime under the host's boot id. */
  namespace?: string | undefined;
}

type HostReading = Omit<ClockReading, 'now'>;

let origin: Pick<ClockReading, 'bootId' | 'namespace'> | undefined;

function ifReadable(read: () => string): string | undefined {
  try {
    return read().trim();
  } catch {
    return undefined;
  }
}

function readHost(): HostReading {
  origin ??= {
    bootId: ifReadable(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')),
    namespace: ifReadable(() => readlinkSync('/proc/self/ns/pid', 'utf8')),
  };
  return { wallMs: wallNow(), uptimeMs: Math.round(uptime() * 1000), ...origin };
}

/** Whether two uptimes count from the same moment: not across a reboot, or between containers. */
function shareUptime(from: HostReading, to: HostReading): boolean {
  if (from.bootId !== to.bootId) return false;
  if (from.namespace && to.namespace && from.namespace !== to.namespace) return false;
  if (to.uptimeMs < from.uptimeMs) return false;
  return to.bootId !== undefined || to.wallMs - from.wallMs <= to.uptimeMs;
}

/** The system time is precise but can be set. Uptime is coarse and cannot, so it checks the other. */
function elapsedMs(from: HostReading, to: HostReading): number {
  const byWall = to.wallMs - from.wallMs;
  const byUptime = to.uptimeMs - from.uptimeMs;
  if (shareUptime(from, to)) {
    return Math.max(0, Math.abs(byWall - byUptime) <= UPTIME_SLACK_MS ? byWall : byUptime);
  }
  // Another boot id may be another container, so alone it is no proof that any time has passed.
  const rebootLostTheTime = byWall < -LOST_TIME_MS && byUptime < 0;
  return rebootLostTheTime ? to.uptimeMs : Math.max(0, byWall);
}

/** The present on a clock that all processes of a host share, as `now()` is each one's own. */
export function advanceClock(last: ClockReading | undefined, host = readHost()): ClockReading {
  return { now: last ? last.now + elapsedMs(last, host) : host.wallMs, ...host };
}
