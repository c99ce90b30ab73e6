import { createParser } from 'eventsource-parser';
import { InvalidResponseError } from '../errors';
import { cutShort, itemTooLarge, type RawItem } from './format';

/** Room for `data: `, which the parser counts while a line is unfinished. */
const FIELD_NAME_LENGTH = 8;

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
  for await (const text of texts) {
    // The parser would hold a final CR back until it knows whether an LF follows.
    const rest = last === '\r' ? text.replace(/^\n/, '') : text;
    last = text.at(-1)!;
    parser.feed(last === '\r' ? `${rest}\n` : rest);
    hadEvent ||= ready.length > 0;
    yield* ready.splice(0);
    if (problems.has('max-buffer-size-exceeded')) throw itemTooLarge(maxBytes);
  }

  // The parser drops an unfinished event in silence. To find one, we feed it a dummy event: if that
  // comes out changed, the stream ended inside an event.
  const endsInLine = last !== '\n' && last !== '\r';
  parser.feed(`${endsInLine ? '\n' : ''}data:.\n\n`);
  if (!hadEvent && problems.has('unknown-field')) throw notEvents();
  const [probe] = ready;
  if (endsInLine || probe?.data !== '.' || (probe.event ?? probe.id) !== undefined) {
    throw cutShort('inside an event');
  }
}
