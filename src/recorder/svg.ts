// It has a background of its own, because a page's theme need not be the system's.
const STYLE = `
  text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .page { fill: #fff; stroke: #d0d7de } .rule { stroke: #d0d7de; fill: none }
  .quiet { fill: #59636e } .strong { font-weight: 600 } .title { font-size: 16px; font-weight: 600 }
  .sent { fill: #2f7ed8 } .refused { fill: #e0701a } .left { fill: #2da44e; fill-opacity: .55 }
  .waiting { fill: #8250df; fill-opacity: .55 } .outage { fill: #cf222e; fill-opacity: .16 }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 } .quiet { fill: #9ba4ae }
    .page { fill: #0d1117; stroke: #3d444d } .rule { stroke: #3d444d }
  }`;

/** A place on the page, in pixels. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Rounds to a tenth of a pixel, which keeps the file small. */
export const px = (value: number): number => Math.round(value * 10) / 10;

/** XML has no way to write a control character or half of a surrogate pair. */
function escaped(content: string): string {
  return content
    .replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ')
    .replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function text(
  x: number,
  y: number,
  content: string,
  kind: string,
  anchor = 'start',
): string {
  return `<text x="${px(x)}" y="${px(y)}" class="${kind}" text-anchor="${anchor}">${escaped(content)}</text>`;
}

export function path(kind: string, outline: string): string {
  return outline && `<path class="${kind}" d="${outline}"/>`;
}

/** The outline of a rectangle. One with a negative height rises from `y`. */
export function bar({ x, y, width, height }: Box): string {
  return `M${px(x)} ${px(y)}h${px(width)}v${px(height)}h${-px(width)}z`;
}

export function page(title: string, width: number, height: number, parts: string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${escaped(title)}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6"/>`,
    ...parts.filter(Boolean),
    '</svg>\n',
  ].join('\n');
}
