import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { wallNow } from '../../../support/clock';

/** Uptime comes in hundredths of a second on Linux, and may come in whole seconds elsewhere. */
const UPTIME_SLACK_MS = process.platform === 'linux' ? 50 : 1500;

/** The file's time, and what the host's clocks said at that moment. */
export interface ClockReading {
  /** Starts as the system time, and then ignores changes to it. */
  now: number;
  wallMs: number;
  uptimeMs: number;
  bootId?: string;
}

type HostReading = Omit<ClockReading, 'now'>;

let boot: Pick<ClockReading, 'bootId'> | undefined;

function readBoot(): Pick<ClockReading, 'bootId'> {
  try {
    return { bootId: readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim() };
  } catch {
    return {};
  }
}

function readHost(): HostReading {
  return { wallMs: wallNow(), uptimeMs: Math.round(uptime() * 1000), ...(boot ??= readBoot()) };
}

/** The system time is precise but can be set. Uptime is coarse and cannot, so it checks the other. */
function elapsedMs(from: HostReading, to: HostReading): number {
  const byWall = to.wallMs - from.wallMs;
  const byUptime = to.uptimeMs - from.uptimeMs;
  const rebooted =
    from.bootId && to.bootId ? from.bootId !== to.bootId : byUptime < 0 || byWall > to.uptimeMs;
  if (rebooted) return Math.max(byWall, to.uptimeMs);
  return Math.max(0, Math.abs(byWall - byUptime) <= UPTIME_SLACK_MS ? byWall : byUptime);
}

/** The present on a clock that all processes of a host share, as `now()` is each one's own. */
export function advanceClock(last: ClockReading | undefined, host = readHost()): ClockReading {
  return { now: last ? last.now + elapsedMs(last, host) : host.wallMs, ...host };
}
