import { createParser } from 'eventsource-parser';
import { InvalidResponseError, TransportError } from '../errors';

/** One item, as text. */
export interface RawItem {
  data: string;
  event?: string | undefined;
  id?: string | undefined;
  /** The stream ended before this item's end was marked, so it may be cut. */
  isUnfinished?: boolean;
}

/** Cuts a stream's text into items. */
export type Format = (texts: AsyncIterable<string>, maxBytes: number) => AsyncIterable<RawItem>;

export function cutShort(where: string): TransportError {
  return new TransportError(`The response was cut short: it ended ${where}`);
}

export function itemTooLarge(maxBytes: number): InvalidResponseError {
  return new InvalidResponseError(
    `An item of the stream is larger than maxItemBytes (${maxBytes})`,
    {
      code: 'RESPONSE_TOO_LARGE',
    },
  );
}

/** Room for `data: `, which the parser counts while a line is unfinished. */
const FIELD_NAME_LENGTH = 8;

/** The parser drops an event with no data, and a server may end with such an error. */
const ENDS_IN_BARE_ERROR = /(^|\n\r?\n|\r\r)event: ?error\s*$/;
const TAIL_LENGTH = 32;

function notEvents(): InvalidResponseError {
  return new InvalidResponseError('The response is not a stream of server-sent events');
}

/** Server-sent events. */
export async function* splitEvents(
  texts: AsyncIterable<string>,
  maxBytes: number,
): AsyncGenerator<RawItem> {
  const ready: RawItem[] = [];
  const problems = new Set<string>();
  const parser = createParser({
    maxBufferSize: maxBytes + FIELD_NAME_LENGTH,
    onEvent: (event) => ready.push(event),
    onError: ({ type }) => problems.add(type),
  });
  let hadEvent = false;
  let last = '\n';
  let tail = '';
  for await (const text of texts) {
    // The parser would hold a final CR back until it knows whether an LF follows.
    const rest = last === '\r' ? text.replace(/^\n/, '') : text;
    last = text.at(-1)!;
    tail = (tail + text.slice(-TAIL_LENGTH)).slice(-TAIL_LENGTH);
    parser.feed(last === '\r' ? `${rest}\n` : rest);
    hadEvent ||= ready.length > 0;
    yield* ready.splice(0);
    if (problems.has('max-buffer-size-exceeded')) throw itemTooLarge(maxBytes);
  }
  if (ENDS_IN_BARE_ERROR.test(tail)) {
    yield { event: 'error', data: '' };
    return;
  }

  // The parser drops an unfinished event in silence. To find one, we feed it a dummy event: if that
  // comes out changed, the stream ended inside an event.
  const endsInLine = last !== '\n' && last !== '\r';
  parser.feed(`${endsInLine ? '\n' : ''}data:.\n\n`);
  if (!hadEvent && problems.has('unknown-field')) throw notEvents();
  const [probe] = ready;
  if (probe?.data.endsWith('\n.'))
    yield { ...probe, data: probe.data.slice(0, -2), isUnfinished: true };
  else if (endsInLine || probe?.data !== '.' || (probe.event ?? probe.id) !== undefined) {
    throw cutShort('inside an event');
  }
}

/** One JSON value on each line. Blank lines, which servers send to keep a connection open, are skipped. */
export async function* splitLines(
  texts: AsyncIterable<string>,
  maxBytes: number,
): AsyncGenerator<RawItem> {
  let unfinished = '';
  for await (const text of texts) {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) if (line.trim() !== '') yield { data: line.trim() };
    // One more than the bound, for the CR of a CRLF.
    if (unfinished.length > maxBytes + 1) throw itemTooLarge(maxBytes);
  }
  const data = unfinished.trim();
  // Many servers put no line break after the last value.
  if (data !== '') yield { data, isUnfinished: true };
}
