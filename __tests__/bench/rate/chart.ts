import type { Run } from './run';

export interface Panel {
  column: string;
  row: string;
  run: Run;
}

const MARGIN = 20;
const LABEL_WIDTH = 90;
const PANEL_WIDTH = 176;
const PANEL_GAP = 22;
const HEAD_HEIGHT = 120;
const CAPTION_HEIGHT = 20;
const ROW_GAP = 14;
const PX_PER_REQUEST = 0.17;

// It has a background of its own, because a page's theme need not be the system's.
const STYLE = `
  text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .page { fill: #fff; stroke: #d0d7de } .grid { stroke: #d0d7de } .quiet { fill: #59636e }
  .accepted { fill: #2f7ed8 } .refused { fill: #e0701a }
  .strong { font-weight: 600 } .title { font-size: 16px; font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 }
    .page { fill: #0d1117; stroke: #3d444d } .grid { stroke: #3d444d } .quiet { fill: #9ba4ae }
  }`;

const TITLE = 'Requests accepted and refused over time, counted at the server';

function px(value: number): number {
  return Math.round(value * 10) / 10;
}

function text(x: number, y: number, content: string, kind = '', anchor = 'start'): string {
  return `<text x="${px(x)}" y="${px(y)}" class="${kind}" text-anchor="${anchor}">${content}</text>`;
}

/** A running total, as steps up or down from the line at `y`. */
function area(kind: 'accepted' | 'refused', xs: number[], endX: number, y: number): string {
  if (xs.length === 0) return '';
  const step = kind === 'accepted' ? -PX_PER_REQUEST : PX_PER_REQUEST;
  const sorted = xs.map(px).sort((a, b) => a - b);
  // One step for each x, to the last total there.
  const heights = new Map(sorted.map((x, index) => [x, px(y + step * (index + 1))]));
  const steps = Array.from(heights, ([x, height]) => `H${x}V${height}`).join('');
  return `<path class="${kind}" d="M${sorted[0]} ${px(y)}${steps}H${px(endX)}V${px(y)}Z"/>`;
}

function drawPanel(run: Run, left: number, top: number, y: number, spanMs: number): string[] {
  const { acceptedAtMs, refusedAtMs, lost, elapsedMs } = run;
  const toX = (ms: number): number => left + (PANEL_WIDTH * ms) / spanMs;
  const caption = `${refusedAtMs.length} refused, ${lost} lost, ${(elapsedMs / 1000).toFixed(1)} s`;
  return [
    text(left, top + 12, caption),
    area('accepted', acceptedAtMs.map(toX), toX(elapsedMs), y),
    area('refused', refusedAtMs.map(toX), toX(elapsedMs), y),
    `<path class="grid" d="M${left} ${px(y)}h${PANEL_WIDTH}"/>`,
  ];
}

/** Draws a row for each client and a column for each scenario, with one vertical scale for all. */
export function drawChart(panels: Panel[], subtitle: string): string {
  const columns = [...new Set(panels.map(({ column }) => column))].map((title, index) => {
    const times = panels.filter(({ column }) => column === title).map(({ run }) => run.elapsedMs);
    const left = MARGIN + LABEL_WIDTH + index * (PANEL_WIDTH + PANEL_GAP);
    return { title, left, spanMs: Math.ceil(Math.max(...times) / 2000) * 2000 };
  });
  const width = columns.at(-1)!.left + PANEL_WIDTH + MARGIN;
  const parts = [
    text(MARGIN, 32, TITLE, 'title'),
    text(MARGIN, 54, subtitle, 'quiet'),
    `<rect class="accepted" x="${MARGIN}" y="66" width="11" height="11"/>`,
    text(MARGIN + 16, 76, 'accepted so far, upward', 'quiet'),
    `<rect class="refused" x="${MARGIN + 190}" y="66" width="11" height="11"/>`,
    text(MARGIN + 206, 76, 'refused (429) so far, downward, to the same scale', 'quiet'),
    ...columns.map(({ title, left }) => text(left, HEAD_HEIGHT - 10, title, 'strong')),
  ];

  let top = HEAD_HEIGHT;
  for (const name of new Set(panels.map(({ row }) => row))) {
    const row = panels.filter((panel) => panel.row === name);
    const tallest = (times: (run: Run) => number[]): number =>
      PX_PER_REQUEST * Math.max(...row.map(({ run }) => times(run).length));
    const y = top + CAPTION_HEIGHT + tallest((run) => run.acceptedAtMs);
    const [client = '', setUp] = name.split(', ');
    parts.push(text(MARGIN, y - 18, client, 'strong'));
    if (setUp) parts.push(text(MARGIN, y - 3, setUp, 'quiet'));
    for (const { column, run } of row) {
      const { left, spanMs } = columns.find(({ title }) => title === column)!;
      parts.push(...drawPanel(run, left, top, y, spanMs));
    }
    top = y + tallest((run) => run.refusedAtMs) + ROW_GAP;
  }

  for (const { left, spanMs } of columns) {
    const half = PANEL_WIDTH / 2;
    parts.push(
      `<path class="grid" fill="none" d="M${left} ${px(top + 4)}v-4h${half}v4v-4h${half}v4"/>`,
      text(left, top + 18, '0', 'quiet'),
      text(left + half, top + 18, `${spanMs / 2000} s`, 'quiet', 'middle'),
      text(left + PANEL_WIDTH, top + 18, `${spanMs / 1000} s`, 'quiet', 'end'),
    );
  }

  const height = Math.ceil(top + 18 + MARGIN);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${TITLE}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6"/>`,
    ...parts.filter(Boolean),
    '</svg>\n',
  ].join('\n');
}
