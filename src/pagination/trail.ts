import { InvalidResponseError } from '../errors';
import { BoundedMap } from '../support/bounded-map';
import { shortHash } from '../support/hash';

/** A loop through more pages than this goes unnoticed. */
const REMEMBERED_PAGES = 10_000;
const DEFAULT_MAX_EMPTY_PAGES = 100;

/** What an empty page means. */
export interface PagingOptions {
  /**
   * Whether an empty page ends the list although there is a next position. That is right for page
   * numbers and offsets, and loses items with cursors and links. Default: true if the next position
   * differs from this one only by a number.
   */
  endsOnEmptyPage?: boolean | undefined;
  /** More empty pages in a row than this are an error. Default 100. */
  maxEmptyPages?: number | undefined;
}

/** Equal for equal data. A null field counts as a missing one, as it does in a query. */
export function textOf(data: unknown): string {
  const text: string | undefined = JSON.stringify(data, (_, value: unknown) =>
    typeof value === 'bigint' ? String(value) : (value ?? undefined),
  );
  return text ?? '';
}

function hashOf(items: readonly unknown[]): string {
  try {
    return shortHash(items.map(textOf).sort().join());
  } catch {
    // Items that contain themselves cannot be compared, so only their cursors are.
    return '';
  }
}

const withoutNumbers = (position: string): string => position.replace(/\b\d+\b/g, '0');

function endless(why: string): InvalidResponseError {
  return new InvalidResponseError(`Paging would never end: ${why}`);
}

/** The pages of one walk through a list. It decides whether the walk goes on. */
export class Trail {
  readonly #options: PagingOptions;
  readonly #positions = new BoundedMap<string, true>(REMEMBERED_PAGES);
  readonly #contents = new BoundedMap<string, true>(REMEMBERED_PAGES);
  #position: string;
  #pages = 0;
  #emptyInRow = 0;

  constructor(first: unknown, options: PagingOptions) {
    this.#options = options;
    this.#position = textOf(first);
  }

  /**
   * Notes a page, and says whether to load the one at `next`.
   *
   * @throws `InvalidResponseError` when nothing new is coming.
   */
  leadsOn(items: readonly unknown[], next: unknown): boolean {
    if (next === undefined || next === null) return false;
    const from = this.#position;
    const to = (this.#position = textOf(next));
    this.#pages++;
    this.#positions.set(from, true);
    if (items.length > 0) this.#emptyInRow = 0;
    else if (this.#endsOnEmpty(from, to)) return false;
    else this.#countEmpty();

    // A cursor alone may repeat: some servers keep the position, and give one id for the whole list.
    const content = `${hashOf(items)} ${to}`;
    if (this.#contents.has(content)) {
      throw endless(`page ${this.#pages} gave a repeated cursor or link, and nothing new`);
    }
    this.#contents.set(content, true);
    return true;
  }

  #endsOnEmpty(from: string, to: string): boolean {
    if (to === from) return true;
    // A position that is made from the last item falls back to the start when there is none.
    return (
      this.#options.endsOnEmptyPage ??
      (withoutNumbers(to) === withoutNumbers(from) || this.#positions.has(to))
    );
  }

  #countEmpty(): void {
    const { maxEmptyPages = DEFAULT_MAX_EMPTY_PAGES } = this.#options;
    if (++this.#emptyInRow > maxEmptyPages) {
      throw endless(`more than ${maxEmptyPages} pages in a row were empty (maxEmptyPages)`);
    }
  }
}
