import type { Scope } from '../../support/scope';
import { pollUntil, takeLease } from '../../support/workers';
import type { Permit } from './permits';

/** A waiter's place in the queue. */
export interface Place {
  /** Lets through whoever may go now. */
  look(): void;
  /** How long the waiter may sleep before it looks again. */
  sleepMs(): number;
  /** Leaves the queue, and hands back a permit that was granted and not collected. */
  leave(permit: Permit | undefined): void;
}

type Join = (resolve: (permit: Permit) => void, reject: (reason: unknown) => void) => Place;

/**
 * Waits in the queue on Workers, where another request may answer a waiter but cannot wake it.
 * Gives nothing if the waiter was taken for dead, and so has lost its place.
 */
export async function waitOnOwnTimer(join: Join, scope: Scope): Promise<Permit | undefined> {
  let answer: { permit?: Permit; reason?: unknown } | undefined;
  const place = join(
    (permit) => (answer = { permit }),
    (reason) => (answer = { reason }),
  );
  const leave = (): void => {
    place.leave(answer?.permit);
    answer = {};
  };
  const isAnswered = (): boolean => {
    if (!answer) place.look();
    return answer !== undefined;
  };
  const endLease = takeLease(leave);
  try {
    await scope.race(pollUntil(isAnswered, () => place.sleepMs()));
  } catch (reason) {
    leave();
    throw reason;
  } finally {
    endLease?.();
  }
  if ('reason' in answer!) throw answer.reason;
  return answer!.permit;
}
