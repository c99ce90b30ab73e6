/** Writes one line about a decision. The details must hold no secret. */
export type DebugLog = (what: string, details: object) => void;

/** `paceline` or `paceline:*` among the names in `DEBUG`, or `*` with no `-paceline`. */
const IS_ASKED_FOR = /^(?!.*-paceline)(?:.*[\s,])?(?:paceline:?\*?|\*)(?:$|[\s,])/;

function readDebugVariable(): string {
  try {
    return process.env.DEBUG ?? '';
  } catch {
    // A browser has no `process`, and Deno may refuse to read the environment.
    return '';
  }
}

function toText(value: unknown): string {
  if (value instanceof Error) return value.name;
  return JSON.stringify(typeof value === 'number' ? Math.round(value * 10) / 10 : value);
}

/** Gives the log if the environment asks for it, so that `log?.(…)` costs nothing if it does not. */
export function debugLog(): DebugLog | undefined {
  if (!IS_ASKED_FOR.test(readDebugVariable())) return undefined;
  return (what, details) => {
    const fields = Object.entries(details).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${toText(value)}`,
    );
    console.error(`${new Date().toISOString()} paceline ${what} ${fields.join(' ')}`);
  };
}
