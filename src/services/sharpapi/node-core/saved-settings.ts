import {
  check,
  ConfigurationError,
  InvalidStateError,
  isRecord,
  type VendorOptions,
} from 'paceline';

/** The settings that SharpAPI's Node core saves with its rate-limit state. */
export interface SharpApiSavedSettings {
  /** Tries after the first. */
  maxRetryOnRateLimit?: number | undefined;
  /** Whether calls wait for the rate limit. */
  throttleRequests?: boolean | undefined;
  /** At or under this many remaining requests, polls slow down. */
  rateLimitLowThreshold?: number | undefined;
  /** The sliding window's size. */
  requestsPerMinute?: number | undefined;
}

export type SettingName = keyof SharpApiSavedSettings;

const CHECKS = {
  maxRetryOnRateLimit: check.or(check.count, Infinity),
  throttleRequests: check.flag,
  rateLimitLowThreshold: check.count,
  requestsPerMinute: check.nonNegative,
};
const NAMES = Object.keys(CHECKS) as SettingName[];

/** The settings that a constructor's options make. */
export function settingsChosenBy({ retry, rateLimit, polling }: VendorOptions): Set<SettingName> {
  const chosen: Record<SettingName, boolean> = {
    maxRetryOnRateLimit: retry === false || (retry?.maxRetries ?? retry?.maxAttempts) !== undefined,
    throttleRequests: rateLimit !== undefined,
    rateLimitLowThreshold: polling?.lowThreshold !== undefined,
    requestsPerMinute: rateLimit !== undefined,
  };
  return new Set(NAMES.filter((name) => chosen[name]));
}

/** The settings are ASCII, so dropping every other byte reads UTF-8 and UTF-16 alike. */
function asciiOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes.filter((byte) => byte > 0 && byte < 0x80));
}

function decode(state: unknown): unknown {
  let value = ArrayBuffer.isView(state) ? asciiOf(state as Uint8Array) : state;
  try {
    while (typeof value === 'string') value = JSON.parse(value.trim());
  } catch {
    // The base class says what is wrong with it.
    return undefined;
  }
  return value;
}

function read(name: SettingName, saved: unknown): unknown {
  // Some caches give numbers back as text.
  const value = typeof saved === 'string' && /^\d+(\.\d+)?$/.test(saved) ? Number(saved) : saved;
  CHECKS[name](value, `state.${name}`);
  return value;
}

function keepsThrottle([name, value]: readonly [SettingName, unknown]): boolean {
  return Boolean(value) || (name !== 'throttleRequests' && name !== 'requestsPerMinute');
}

/** The settings that saved state holds, other than those that the program has `chosen`. */
export function settingsIn(
  state: unknown,
  chosen: ReadonlySet<SettingName>,
): SharpApiSavedSettings {
  const saved = decode(state);
  if (!isRecord(saved)) return {};
  // Without the other settings, a state of ours gives its rate only for information.
  if ('version' in saved && !('throttleRequests' in saved)) return {};
  const names = NAMES.filter((name) => (saved[name] ?? null) !== null && !chosen.has(name));
  try {
    const settings = names.map((name) => [name, read(name, saved[name])] as const);
    // A program that makes its own settings has kept the throttle on by choice.
    return Object.fromEntries(chosen.size > 0 ? settings.filter(keepsThrottle) : settings);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    throw new InvalidStateError(`is corrupt: ${error.message}`);
  }
}
