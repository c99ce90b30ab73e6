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

/** What the constructor was told wins over saved state. The vendor's core has no such options. */
export function settingsFixedBy({ retry, rateLimit, polling }: VendorOptions): SettingName[] {
  const fixed: Record<SettingName, boolean> = {
    maxRetryOnRateLimit: retry === false || (retry?.maxRetries ?? retry?.maxAttempts) !== undefined,
    throttleRequests: rateLimit !== undefined,
    rateLimitLowThreshold: polling?.lowThreshold !== undefined,
    requestsPerMinute: rateLimit !== undefined,
  };
  return (Object.keys(fixed) as SettingName[]).filter((name) => fixed[name]);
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

/** The settings that saved state holds, other than the `fixed` ones. */
export function settingsIn(state: unknown, fixed: readonly SettingName[]): SharpApiSavedSettings {
  const saved = decode(state);
  if (!isRecord(saved)) return {};
  // Without the other settings, a state of ours gives its rate only for information.
  if ('version' in saved && !('throttleRequests' in saved)) return {};
  const names = (Object.keys(CHECKS) as SettingName[]).filter(
    (name) => (saved[name] ?? null) !== null && !fixed.includes(name),
  );
  try {
    return Object.fromEntries(names.map((name) => [name, read(name, saved[name])]));
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    throw new InvalidStateError(`is corrupt: ${error.message}`);
  }
}
