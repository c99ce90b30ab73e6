export const NOW_MS = Date.parse('2026-03-03T12:00:00Z');
export const NOW_S = NOW_MS / 1000;
export const DATE = 'date: Tue, 03 Mar 2026 12:00:00 GMT';

/** Turns `a: 1 | b: 2` into a record of headers. */
export function headersOf(lines: string): Record<string, string> {
  return Object.fromEntries(
    lines.split('|').map((line) => {
      const colon = line.indexOf(':');
      return [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
    }),
  );
}
