import { InvalidResponseError, TransportError } from '../errors';

/** One item, as text. */
export interface RawItem {
  data: string;
  event?: string | undefined;
  id?: string | undefined;
  /** The stream ended before this item's end was marked, so it may be cut. */
  isUnfinished?: boolean;
}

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

/** Room for `data: `, which counts while a line is unfinished. */
const FIELD_NAME_LENGTH = 8;

/** Server-sent events, by the rules of the HTML standard. An `id` belongs to its own event only. */
export async function* splitEvents(
  texts: AsyncIterable<string>,
  maxBytes: number,
): AsyncGenerator<RawItem> {
  let data: string | undefined, event: string | undefined, id: string | undefined;
  let hadEvent = false;
  let hadOtherText = false;
  const readField = (line: string): void => {
    const colon = line.includes(':') ? line.indexOf(':') : line.length;
    const name = line.slice(0, colon);
    const value = line.slice(colon + (line[colon + 1] === ' ' ? 2 : 1));
    if (name === 'data') data = data === undefined ? value : `${data}\n${value}`;
    else if (name === 'event') event = value || undefined;
    else if (name === 'id') id = value.includes('\0') ? id : value;
    else if (name !== '' && name !== 'retry') hadOtherText = true;
  };

  let unfinished = '';
  let endedInCr = false;
  for await (const text of texts) {
    // A CRLF may be split between two pieces.
    const lines: string[] = (endedInCr ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    endedInCr = text.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    for (const line of lines) {
      if (line !== '') readField(line);
      else {
        hadEvent ||= data !== undefined;
        if (data !== undefined) yield { data, event, id };
        data = event = id = undefined;
      }
    }
    const length = unfinished.length + (data?.length ?? 0);
    if (length > maxBytes + FIELD_NAME_LENGTH) throw itemTooLarge(maxBytes);
  }

  readField(unfinished);
  if (!hadEvent && hadOtherText)
    throw new InvalidResponseError('The response is not a stream of server-sent events');
  if (data !== undefined) yield { data, event, id, isUnfinished: true };
  else if (unfinished !== '' || (event ?? id) !== undefined) throw cutShort('inside an event');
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
