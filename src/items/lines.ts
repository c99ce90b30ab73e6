import { cutShort, itemTooLarge, type RawItem } from './format';

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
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
  if (data === '') return;
  // Many servers put no line break after the last value.
  if (!isJson(data)) throw cutShort('inside a line');
  yield { data };
}
