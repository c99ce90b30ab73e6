import { drawRecordings, type Recording } from 'paceline/recorder';
import type { Entry, Run } from './run';
import { CHARTED, inWords, SERVER } from './scenarios';

/** A run as the server saw it, since the peers cannot be recorded. */
function toRecording(title: string, { acceptedAtMs, refusedAtMs, lost }: Run): Recording {
  const hits = [
    ...acceptedAtMs.map((atMs) => ({ atMs, isRefused: false })),
    ...refusedAtMs.map((atMs) => ({ atMs, isRefused: true })),
  ].sort((a, b) => a.atMs - b.atMs);
  let refused = 0;
  return {
    title: lost > 0 ? `${title}: ${lost} lost` : title,
    samples: hits.map(({ atMs, isRefused }, index) => ({
      atMs: Math.max(0, atMs),
      sent: index + 1,
      refused: (refused += Number(isRefused)),
    })),
  };
}

/** Draws each client's first run through one scenario, all to the same scales. */
export function drawChart(results: (Entry & { runs: Run[] })[]): string {
  const recordings = results
    .filter(({ scenario }) => scenario === CHARTED)
    .map(({ client, runs }) => toRecording(client, runs[0]!));
  const title = `${CHARTED.calls} calls to a server that allows ${inWords(SERVER)}, by clients told ${CHARTED.title}`;
  return drawRecordings(recordings, { title });
}
