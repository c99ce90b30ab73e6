/** A refusal with less than this part of the cap in use cannot be about the cap. */
const NEAR_CAP = 0.75;
const MAX_PATIENCE = 64;

/** How many requests a server that sends no figures will serve at once, found from its refusals. */
export interface ConcurrencyCap {
  /** How many may be out. */
  size: number;
  /** The most that have been out for a while with no refusal. Below `size` while we try more. */
  proven: number;
  /** Requests accepted with the cap in full use, since it last changed. */
  streak: number;
  /** How many times the cap must be used over before one more is tried. */
  patience: number;
  /** Requests up to this mark were out together when the cap was first set. */
  firstMark: number;
  /** Requests up to this mark were sent before the cap last fell, and do not lower it again. */
  loweredMark: number;
  /** Whether it has had to fall below a size that was proven, and has not risen since. */
  hasFallen?: boolean;
}

/** One request, with how many were out when it was sent, itself included. */
export interface Crowd {
  mark: number;
  atSend: number;
}

export function createCap(size: number, sent: number): ConcurrencyCap {
  return { size, proven: size, streak: 0, patience: 0.5, firstMark: sent, loweredMark: sent };
}

export function capAcceptance(cap: ConcurrencyCap, { mark, atSend }: Crowd): void {
  if (mark <= cap.loweredMark || atSend < Math.min(cap.size, cap.proven + 1)) return;
  if (++cap.streak < cap.size * cap.patience) return;
  // The callers send no more than this at once, and so cannot try the whole step.
  if (atSend < cap.size) return void (cap.proven = atSend);
  // A step up that held shows room, so the next need not wait as long.
  if (cap.size > cap.proven) cap.patience = Math.min(cap.patience, Math.max(0.5, cap.patience / 4));
  if (cap.size > cap.proven) cap.hasFallen = false;
  cap.proven = cap.size;
  cap.size += Math.ceil(cap.size / 10);
  cap.streak = 0;
}

/**
 * Says what a refusal was about. A cap refuses only while about as many are out as before. A limit
 * on the rate goes on refusing when we send slowly and few are out.
 *
 * @param stillOut - How many requests are out now.
 */
export function capRefusal(
  cap: ConcurrencyCap,
  { mark, atSend }: Crowd,
  { sent, stillOut }: { sent: number; stillOut: number },
): 'cap' | 'rate' | 'either' {
  if (mark <= cap.firstMark) {
    cap.size = cap.proven = Math.min(cap.size, Math.max(1, stillOut));
    return 'either';
  }
  if (mark <= cap.loweredMark) return 'cap';
  if (atSend < 2 || atSend < cap.proven * NEAR_CAP) return 'rate';
  const wasTrying = atSend > cap.proven;
  if (!wasTrying && cap.hasFallen) return 'rate';
  cap.hasFallen ||= !wasTrying;
  cap.size = cap.proven = wasTrying ? cap.proven : Math.max(1, Math.floor(atSend * 0.9));
  cap.patience = Math.min(MAX_PATIENCE, Math.max(0.5, cap.patience) * 4);
  cap.streak = 0;
  cap.loweredMark = sent;
  return wasTrying ? 'cap' : 'either';
}
