import { InvalidResponseError } from '../errors';
import { BoundedMap } from '../support/bounded-map';
import { shortHash } from '../support/hash';
import { exactAt, isLarge } from '../support/json';

/** A loop through more pages than this goes unnoticed. */
const REMEMBERED_PAGES = 10_000;
const DEFAULT_MAX_EMPTY_PAGES = 100;
/** For links that only count up, which some servers go on naming for ever. */
const DEFAULT_MAX_EMPTY_COUNTED_PAGES = 2;
/** Two pages may be equal by chance. A longer run means that the server ignores the position. */
const MAX_REPEATED_PAGES = 2;

/** What an empty page means. */
export interface PagingOptions {
  /**
   * Whether an empty page ends the list although there is a next position. That is right for page
   * numbers and offsets, and loses items with cursors and links. Default: true if the next position
   * differs from this one only by a number.
   */
  endsOnEmptyPage?: boolean | undefined;
  /**
   * More empty pages in a row than this are an error. Default 100. With links that only count up
   * they end the list instead, and the default is 2.
   */
  maxEmptyPages?: number | undefined;
}

/** What a walk must remember to go on in another process. */
export interface Progress {
  /** The items so far. */
  count: number;
  /** The lowest total so far. Items that are added during a walk need not be part of it. */
  total?: number | undefined;
  /** The hash of the latest page that had items. */
  latest?: string | undefined;
}

/** Equal for equal data. A null field counts as a missing one, as it does in a query. */
export function textOf(data: unknown): string {
  const text: string | undefined = JSON.stringify(
    data,
    function exact(this: object, key, value: unknown) {
      const whole = isLarge(value) ? exactAt(this, key) : value;
      return typeof whole === 'bigint' ? String(whole) : (whole ?? undefined);
    },
  );
  return text ?? '';
}

/** A run of one plain value, such as zeros, may well fill page after page. */
const isDistinctive = (rows: readonly unknown[] = []): boolean =>
  rows.length === 1 || new Set(rows).size > 1;

function hashOf(items: readonly unknown[]): string {
  try {
    return shortHash(items.map(textOf).sort().join());
  } catch {
    // Items that contain themselves cannot be compared, so only their cursors are.
    return '';
  }
}

const withoutNumbers = (position: string): string => position.replace(/\b\d+\b/g, '0');

/** A number that is a whole parameter or path segment of a URL, unless its name marks a cursor. */
const COUNTER =
  /(?<=[=/])(?<!(?:cursor|token|marker|after|before|since|until|id)(?:]|%5D)?=)(\d+)(?=[&/?#"])/i;

/** How far a link counts up from the one before it, if it differs in nothing else. */
function stepBetween(from: string, to: string): number {
  const before = from.split(COUNTER);
  const after = to.split(COUNTER);
  const changed = after.flatMap((part, index) => (part === before[index] ? [] : index));
  return changed.length === 1 ? Number(after[changed[0]!]) - Number(before[changed[0]!]) : NaN;
}

function endless(why: string): InvalidResponseError {
  return new InvalidResponseError(`Paging would never end: ${why}`);
}

/**
 * What to do with a page: hand it out and load the `next`; `hold` it, since it may be a repeat, and
 * load the next; hand it out as the `last`; or `drop` it, a repeat after the list's end.
 */
type PageVerdict = 'next' | 'hold' | 'last' | 'drop';

/** The pages of one walk through a list. It decides whether the walk goes on. */
export class Trail {
  readonly progress: Progress;
  readonly #options: PagingOptions;
  /** Positions, the hashes of pages, and each hash with the position that it led to. */
  readonly #seen = new BoundedMap<string, true>(3 * REMEMBERED_PAGES);
  #position: string;
  #step = NaN;
  #pages = 0;
  #emptyInRow = 0;
  #repeatsInRow = 0;

  constructor(first: unknown, options: PagingOptions, saved: Progress = { count: 0 }) {
    const { count, total, latest } = saved;
    this.progress = { count, total, latest };
    this.#options = options;
    this.#position = textOf(first);
    if (latest) this.#isKnown(`page ${latest}`);
  }

  /** Says so if fewer items have come than the server counts. */
  get shortfall(): string | undefined {
    const { count, total = 0 } = this.progress;
    return count < total
      ? `The list ended after ${count} of the ${total} items that the server counts`
      : undefined;
  }

  /** Says so if the latest items had come before. */
  get repetition(): string | undefined {
    return this.#repeatsInRow > 0 ? 'The list ended with a repeat of an earlier page' : undefined;
  }

  /** @throws `InvalidResponseError` when nothing new is coming. */
  note(
    items: readonly unknown[],
    { next, total, rows }: { next: unknown; total?: number | undefined; rows?: readonly unknown[] },
  ): PageVerdict {
    const { progress } = this;
    const content = hashOf(rows?.length ? rows : items);
    this.#pages++;
    if (items.length > 0) {
      const isRepeat = isDistinctive(rows) && this.#isKnown(`page ${content}`);
      if (isRepeat && !this.#repeatsInRow && progress.count === total) return 'drop';
      this.#repeatsInRow = isRepeat ? this.#repeatsInRow + 1 : 0;
      this.#emptyInRow = 0;
      progress.latest = content;
      progress.count += items.length;
    }
    // Past the end, some servers count nothing.
    if (total) progress.total = Math.min(total, progress.total ?? total);
    if (next === undefined || next === null) return 'last';

    const from = this.#position;
    const to = (this.#position = textOf(next));
    this.#isKnown(from);
    if (items.length === 0 && this.#endsOnEmpty(from, to)) return 'last';
    // A cursor alone may repeat: some servers keep the position, and give one id for the whole list.
    if (this.#isKnown(`${content} ${to}`)) {
      throw endless(`page ${this.#pages} gave a repeated cursor or link, and nothing new`);
    }
    if (this.#repeatsInRow > MAX_REPEATED_PAGES) {
      throw endless(`the server repeats its pages, and seems to ignore which one is asked for`);
    }
    return this.#repeatsInRow > 0 ? 'hold' : 'next';
  }

  /** Whether this has come before. From now on it has. */
  #isKnown(key: string): boolean {
    const isKnown = this.#seen.has(key);
    this.#seen.set(key, true);
    return isKnown;
  }

  #endsOnEmpty(from: string, to: string): boolean {
    const { endsOnEmptyPage, maxEmptyPages } = this.#options;
    // A position that is made from the last item falls back to the start when there is none.
    const isPastEnd = withoutNumbers(to) === withoutNumbers(from) || this.#seen.has(to);
    if (to === from || (endsOnEmptyPage ?? isPastEnd)) return true;

    const step = stepBetween(from, to);
    const countsUp = step > 0 && (step === this.#step || this.#emptyInRow === 0);
    this.#step = step;
    const most =
      maxEmptyPages ?? (countsUp ? DEFAULT_MAX_EMPTY_COUNTED_PAGES : DEFAULT_MAX_EMPTY_PAGES);
    if (++this.#emptyInRow <= most) return false;
    if (countsUp) return true;
    throw endless(`more than ${most} pages in a row were empty (maxEmptyPages)`);
  }
}
