import { bar, path, px, text, type Box } from './svg';

/** A client at one moment. */
export interface PacingSample {
  /** The time since the recording began. */
  atMs: number;
  /** Requests sent so far. */
  sent: number;
  /** Those of them that were refused. */
  refused: number;
  /** Attempts at the gate. */
  waiting?: number | undefined;
  /** The share that is left of the tightest limit, from 0 to 1, if one is known. */
  left?: number | undefined;
  /** Whether the queue is held because the server fails. */
  outage?: boolean | undefined;
}

/** A run, as plain JSON. */
export interface Recording {
  /** The heading of its picture. */
  title?: string | undefined;
  /** In order of time. */
  samples: PacingSample[];
}

/** What panels that are to be compared have in common. */
export interface Scales {
  /** The time that one bar stands for. */
  sliceMs: number;
  /** The time between labels on the axis. */
  tickMs: number;
  spanMs: number;
  /** The greatest of each figure. A lane with nothing to show has none. */
  most: { sent: number; refused: number; left?: number; waiting?: number };
}

const HEADING_HEIGHT = 34;
const LABEL_HEIGHT = 26;
const LANE_HEIGHT = 48;
const AXIS_HEIGHT = 22;
const MIN_BAR_WIDTH = 4;
const MIN_TICK_GAP = 70;

const UNITS = [
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
  ['ms', 1],
] as const;

/** Lengths of time that read well as labels, shortest first. */
const ROUND_MS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1000, 60_000].flatMap((unitMs) => [1, 2, 5, 10, 15, 30].map((count) => count * unitMs)),
  ...[1, 2, 6, 12].map((hours) => hours * 3_600_000),
];

function roundedUp(ms: number): number {
  const DAY_MS = 86_400_000;
  return ROUND_MS.find((round) => round >= ms) ?? Math.ceil(ms / DAY_MS) * DAY_MS;
}

/** In the largest unit of which `stepMs` is at least one. */
function inWords(ms: number, stepMs = ms): string {
  const [name, unitMs] = UNITS.find(([, size]) => stepMs >= size) ?? UNITS[3];
  return `${Number((ms / unitMs).toFixed(1))} ${name}`;
}

const counted = (count: number): string => count.toLocaleString('en');

const greatest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** How much a running total rose in each slice of time, by the slice's number. */
function risesOf(
  samples: PacingSample[],
  total: 'sent' | 'refused',
  sliceMs: number,
): Map<number, number> {
  const rises = new Map<number, number>();
  let before = 0;
  for (const sample of samples) {
    const slice = Math.floor(sample.atMs / sliceMs);
    if (sample[total] > before) rises.set(slice, (rises.get(slice) ?? 0) + sample[total] - before);
    before = sample[total];
  }
  return rises;
}

/** Scales that fit all of these recordings into panels of this width. */
export function scalesFor(recordings: Recording[], width: number): Scales {
  const all = recordings.flatMap(({ samples }) => samples);
  const lengthMs = greatest(all.map(({ atMs }) => atMs));
  const sliceMs = roundedUp((lengthMs * MIN_BAR_WIDTH) / width);
  const tallest = (total: 'sent' | 'refused'): number =>
    greatest(recordings.flatMap(({ samples }) => [...risesOf(samples, total, sliceMs).values()]));
  const waits = all.flatMap(({ waiting }) => waiting ?? []);
  return {
    sliceMs,
    tickMs: roundedUp((lengthMs * MIN_TICK_GAP) / width),
    spanMs: (Math.floor(lengthMs / sliceMs) + 1) * sliceMs,
    most: {
      sent: tallest('sent'),
      refused: tallest('refused'),
      left: all.some(({ left }) => left !== undefined) ? 1 : undefined,
      waiting: waits.length > 0 ? greatest(waits) : undefined,
    },
  };
}

/** Draws one recording as lanes above a time axis. */
export class Panel {
  readonly parts: string[] = [];
  readonly #samples: PacingSample[];
  readonly #scales: Scales;
  readonly #x: number;
  readonly #width: number;
  #y: number;

  constructor({ title, samples }: Recording, scales: Scales, { x, y, width }: Omit<Box, 'height'>) {
    this.#samples = samples;
    this.#scales = scales;
    this.#x = x;
    this.#y = y;
    this.#width = width;

    this.#drawHeading(title);
    const top = this.#y;
    this.#drawRequests();
    this.#drawLevel('left', 'Allowance left', '100%');
    this.#drawLevel('waiting', 'Calls waiting', counted(scales.most.waiting ?? 0));
    this.#drawOutages(top + LABEL_HEIGHT);
    this.#drawAxis();
  }

  /** Where the next thing on the page may start. */
  get bottom(): number {
    return this.#y;
  }

  #xOf(atMs: number): number {
    return px(this.#x + (this.#width * atMs) / this.#scales.spanMs);
  }

  #drawHeading(title = ''): void {
    const { sent = 0, refused = 0, atMs = 0 } = this.#samples.at(-1) ?? {};
    const totals = `${counted(sent)} sent, ${counted(refused)} refused, in ${inWords(atMs, atMs / 3)}`;
    if (!title) this.#y -= HEADING_HEIGHT / 2;
    else this.parts.push(text(this.#x, this.#y + 14, title, 'strong'));
    this.parts.push(text(this.#x, this.#y + 31, totals, 'quiet'));
    this.#y += HEADING_HEIGHT;
  }

  /** Names a lane and what its top stands for, and gives the line that it rests on. */
  #openLane(name: string, top: string): number {
    const baseline = this.#y + LABEL_HEIGHT + LANE_HEIGHT;
    this.parts.push(
      text(this.#x, this.#y + LABEL_HEIGHT - 6, `${name}, 0 to ${top}`, 'quiet'),
      path('rule', `M${this.#x} ${px(baseline)}h${px(this.#width)}`),
    );
    return (this.#y = baseline);
  }

  /** Sends rise from the line, and refusals hang from it to the same scale. */
  #drawRequests(): void {
    const { sliceMs, spanMs, most } = this.#scales;
    const y = this.#openLane(`Requests per ${inWords(sliceMs)}`, counted(most.sent));
    const width = (0.8 * this.#width * sliceMs) / spanMs;
    // One request stays visible beside thousands.
    const heightOf = (count: number): number =>
      count && Math.max(1.5, LANE_HEIGHT * Math.min(1, count / most.sent));
    for (const [total, direction] of [
      ['sent', -1],
      ['refused', 1],
    ] as const) {
      const bars = Array.from(risesOf(this.#samples, total, sliceMs), ([slice, count]) =>
        bar({ x: this.#xOf(slice * sliceMs), y, width, height: direction * heightOf(count) }),
      );
      this.parts.push(path(total, bars.join('')));
    }
    this.#y += heightOf(most.refused);
  }

  #drawLevel(figure: 'left' | 'waiting', name: string, top: string): void {
    const most = this.#scales.most[figure];
    if (most === undefined) return;
    const y = this.#openLane(name, top);
    let last = 0;
    const steps = this.#samples.map(({ atMs, [figure]: level = 0 }) => {
      const height = px((LANE_HEIGHT * level) / (most || 1));
      if (height === last) return '';
      last = height;
      return `H${this.#xOf(atMs)}V${px(y - height)}`;
    });
    const end = this.#xOf(this.#samples.at(-1)?.atMs ?? 0);
    this.parts.push(path(figure, `M${this.#x} ${px(y)}${steps.join('')}H${end}V${px(y)}z`));
  }

  #drawOutages(y: number): void {
    let x: number | undefined;
    for (const sample of this.#samples) {
      if (sample.outage) x ??= this.#xOf(sample.atMs);
      if (x === undefined || (sample.outage && sample !== this.#samples.at(-1))) continue;
      const width = Math.max(1, this.#xOf(sample.atMs) - x);
      this.parts.unshift(path('outage', bar({ x, y, width, height: this.#y - y })));
      x = undefined;
    }
  }

  #drawAxis(): void {
    const { tickMs, spanMs } = this.#scales;
    for (let atMs = 0; atMs < spanMs; atMs += tickMs) {
      const x = this.#xOf(atMs);
      this.parts.push(
        path('rule', `M${x} ${px(this.#y)}v4`),
        text(x, this.#y + 16, atMs > 0 ? inWords(atMs, tickMs) : '0', 'quiet', 'middle'),
      );
    }
    this.#y += AXIS_HEIGHT;
  }
}
