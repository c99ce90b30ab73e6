import * as is from '../checks/checks';
import { Panel, scalesFor, type PacingSample, type Recording } from './panel';
import { bar, page, path, text } from './svg';

/** Options of {@link drawRecordings}. */
export interface DrawOptions {
  /** The heading of the whole picture. */
  title?: string | undefined;
  /** How many recordings go in a row. Those in one column share their scales. Default 1. */
  columns?: number | undefined;
  /** In pixels. Default 880, and at least 280 for each column. */
  width?: number | undefined;
}

const MARGIN = 24;
const GAP = 28;
const MIN_COLUMN_WIDTH = 280;
const LEGEND_ENTRY_WIDTH = 80;

const checkSample = is.shape<PacingSample>(
  {
    atMs: is.nonNegative,
    sent: is.count,
    refused: is.count,
    waiting: is.count,
    left: is.nonNegative,
    outage: is.flag,
  },
  { required: ['atMs', 'sent', 'refused'] },
);
const checkRecordings = is.listOf(
  is.shape<Recording>(
    { title: is.string, samples: is.listOf(checkSample) },
    { required: ['samples'] },
  ),
);
const checkOptions = is.shape<DrawOptions>({
  title: is.string,
  columns: is.positiveCount,
  width: is.positiveCount,
});

function drawLegend(recordings: Recording[], y: number): string[] {
  const hasOutage = recordings.some(({ samples }) => samples.some(({ outage }) => outage));
  return ['sent', 'refused', ...(hasOutage ? ['outage'] : [])].flatMap((kind, index) => {
    const x = MARGIN + index * LEGEND_ENTRY_WIDTH;
    return [path(kind, bar({ x, y, width: 11, height: 11 })), text(x + 16, y + 10, kind, 'quiet')];
  });
}

/**
 * Draws recordings as one SVG, row by row. It needs no script, font or other file.
 *
 * @throws `ConfigurationError` for a recording or an option that is not well formed.
 */
export function drawRecordings(recordings: Recording[], options: DrawOptions = {}): string {
  checkRecordings(recordings, 'recordings');
  checkOptions(options, '');
  const { title = 'Requests over time', columns = 1 } = options;
  const width = Math.max(options.width ?? 880, columns * MIN_COLUMN_WIDTH);
  const panelWidth = Math.floor((width - 2 * MARGIN + GAP) / columns) - GAP;
  const scales = Array.from({ length: Math.min(columns, recordings.length) }, (_, column) =>
    scalesFor(
      recordings.filter((_, index) => index % columns === column),
      panelWidth,
    ),
  );

  const parts = [text(MARGIN, 34, title, 'title'), ...drawLegend(recordings, 46)];
  let y = 68;
  for (let first = 0; first < recordings.length; first += columns) {
    const row = recordings.slice(first, first + columns).map((recording, column) => {
      const x = MARGIN + column * (panelWidth + GAP);
      return new Panel(recording, scales[column]!, { x, y, width: panelWidth });
    });
    for (const panel of row) parts.push(...panel.parts);
    y = Math.max(...row.map(({ bottom }) => bottom)) + GAP / 4;
  }
  return page(title, width, Math.ceil(y + MARGIN / 2), parts);
}
