import { ConfigurationError, InvalidResponseError } from '../errors';
import type { HttpResponse } from '../response/response';
import { shortHash } from '../support/hash';
import { defineHidden } from '../support/values';
import { textOf, Trail, type PagingOptions, type Progress } from './trail';

/** One page of a list. */
export interface Page<Item> {
  /** Its items. */
  readonly items: readonly Item[];
}

/** A page, with the response that it came in. */
export interface ResponsePage<Item> extends Page<Item> {
  /** The response. */
  readonly response: HttpResponse;
}

/** Where a page stands in its list. */
export interface PagePlace {
  /** How many items the whole list has, where the server says. */
  readonly total?: number | undefined;
  /** Text to save and pass to `resume`, for the pages after this one. The last page has none. */
  readonly nextPosition?: string | undefined;
}

/**
 * Gives a page, and the cursor of the next one: any JSON value, or null or nothing after the last.
 * A list that ends short of `total` is an error.
 */
export type PageLoader<P, Cursor> = (
  cursor: Cursor,
) => Promise<{ page: P; next: Cursor | null | undefined; total?: number | undefined }>;

/** With `rows`, the items as the server sent them, a page that comes again is noticed. */
export type LoadedPage<P, Cursor> = Awaited<ReturnType<PageLoader<P, Cursor>>> & {
  rows?: readonly unknown[];
};

/** Where the pages of one list come from. */
export interface PageSource<P, Cursor> extends PagingOptions {
  first: Cursor;
  load(cursor: Cursor): Promise<LoadedPage<P, Cursor>>;
  startsMidway?: boolean;
  isTotalGuessed?: boolean;
  /** The part of a cursor that may be stored, and the way back. */
  save?(cursor: Cursor): Cursor;
  restore?(saved: Cursor): Cursor;
  /** Makes an error name the request of `page`. */
  explain?(error: unknown, page: P): unknown;
  warn?(error: unknown): void;
}

/** Yields the pages that have items. It returns the last page, so that an empty list has one. */
export type Walk<P> = AsyncGenerator<P & PagePlace, P & PagePlace, undefined>;

interface SavedPosition<Cursor> extends Progress {
  /** The format's version, and a hash of the first cursor. */
  list: string;
  cursor: Cursor;
}

/** JSON has no bigints. */
const BIGINT = '$bigint';

function writePosition(position: SavedPosition<unknown>): string {
  return JSON.stringify(position, (_, value: unknown) =>
    typeof value === 'bigint' ? { [BIGINT]: String(value) } : value,
  );
}

function readPosition<Cursor>(text: string, list: string): SavedPosition<Cursor> {
  try {
    const saved = JSON.parse(text, (_, value: { [BIGINT]?: string } | null) =>
      value?.[BIGINT] ? BigInt(value[BIGINT]) : value,
    ) as SavedPosition<Cursor>;
    if (saved.list === list && saved.count >= 0 && 'cursor' in saved) return saved;
  } catch {
    // Reported below.
  }
  throw new ConfigurationError('position', 'is not from this list, with the same path and query');
}

/** The page may be the SDK's own object, so its class and its own fields stay as they are. */
function placed<P extends object>(page: P, total: unknown, nextPosition: unknown): P {
  const own = Object.isExtensible(page) ? page : (Object.create(page) as P);
  if (!('total' in own)) defineHidden(own, 'total', total);
  if (!Object.keys(own).includes('nextPosition')) defineHidden(own, 'nextPosition', nextPosition);
  return own;
}

/** One reading of a list, from its start or from a saved position. */
export async function* walk<P extends Page<unknown>, Cursor>(
  position: string | undefined,
  source: PageSource<P, Cursor>,
): Walk<P> {
  const stored = (cursor: Cursor): Cursor => source.save?.(cursor) ?? cursor;
  const list = `1:${shortHash(textOf(stored(source.first)))}`;
  const saved = position === undefined ? undefined : readPosition<Cursor>(position, list);
  let cursor = saved ? (source.restore?.(saved.cursor) ?? saved.cursor) : source.first;
  const trail = new Trail(cursor, source, saved);
  /** Pages wait here while they may turn out to be the server's repeats. */
  const held: P[] = [];
  for (;;) {
    const loaded = await source.load(cursor);
    const explained = (error: unknown): unknown => source.explain?.(error, loaded.page) ?? error;
    const fault = (message: string): unknown => explained(new InvalidResponseError(message));
    let step;
    try {
      step = trail.note(loaded.page.items, loaded);
    } catch (error) {
      throw explained(error);
    }
    cursor = loaded.next!;
    const leadsOn = step === 'next' || step === 'hold';
    const nextPosition = leadsOn
      ? writePosition({ list, cursor: stored(cursor), ...trail.progress })
      : undefined;
    const page = placed(loaded.page, loaded.total, nextPosition);
    if (step === 'drop') return placed({ ...page, items: [] }, loaded.total, undefined);
    if (page.items.length > 0) held.push(page);
    if (step === 'hold') continue;

    const shortfall = leadsOn || source.startsMidway ? undefined : trail.shortfall;
    // Said before the last page, as a reader that sees no next position may not come back.
    const doubt = leadsOn ? undefined : (shortfall ?? trail.repetition);
    if (doubt) source.warn?.(fault(doubt));
    yield* held.splice(0);
    if (shortfall && !source.isTotalGuessed) throw fault(shortfall);
    if (!leadsOn) return page;
  }
}
