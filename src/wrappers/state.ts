import { InvalidStateError } from '../errors';
import type { RateLimitState } from '../rate-limit/state/format';
import { decodeState, parseState, type ParsedState } from '../rate-limit/state/parse';
import { isRecord } from '../support/values';

export const PACING_STATE_VERSION = 1;

/** The saved state of a paced `fetch` or axios instance. It holds no credential and no path. */
export interface PacingState {
  /** The version of this format. */
  version: number;
  /** By origin and a hash of the credential. */
  accounts: Record<string, RateLimitState>;
}

/** Gives nothing for a cache miss. @throws InvalidStateError */
export function parseAccounts(input: unknown): [name: string, state: ParsedState][] {
  const state = decodeState(input);
  if (state === undefined || state === null) return [];
  const { version, accounts } = isRecord(state) ? state : ({} as Record<string, unknown>);
  if (typeof version === 'number' && version > PACING_STATE_VERSION) {
    throw new InvalidStateError(`has version ${version}: it was saved by a newer release`);
  }
  if (version !== PACING_STATE_VERSION || !isRecord(accounts)) {
    throw new InvalidStateError('is not that of a paced fetch or axios instance');
  }
  return Object.entries(accounts).flatMap(([name, saved]): [string, ParsedState][] => {
    const parsed = parseState(saved);
    return parsed ? [[name, parsed]] : [];
  });
}
