/** A longer line is skipped. The last event of a model's reply may repeat all of it. */
const MAX_LINE_LENGTH = 16 * 1024 * 1024;
const MAX_FIELDS = 256;
const STREAM_TYPE = /event-stream|ndjson|json-?l/i;

/** Takes each chunk of a body as it passes, and then null if the body ended cleanly. */
export type ChunkListener = (chunk: Uint8Array | string | null) => void;

/** Whether this is the type of server-sent events, or of JSON lines. */
export function isStreamType(contentType = ''): boolean {
  return STREAM_TYPE.test(contentType);
}

/**
 * Merges the JSON items of a stream into one object, in which each field has its last value that
 * is not null. APIs report usage in the last item, or a part in the first and a part in the last.
 *
 * @param onEnd - Not called for a stream that is cut or left early, whose figures would be too low.
 * @param endMarker - The data or event name at which a reader may leave, having missed nothing.
 */
export function summarizeStream(
  onEnd: (summary: Record<string, unknown>) => void,
  endMarker = '[DONE]',
): ChunkListener {
  const decoder = new TextDecoder();
  const fields = new Map<string, unknown>();
  let unfinished = '';
  let isLastItem = false;
  let hasEnded = false;
  const read = (line: string): void => {
    const text = line.replace(/^(data|event):/, '').trim();
    if (text === endMarker) isLastItem = true;
    if (text[0] !== '{') return;
    try {
      for (const [name, value] of Object.entries(JSON.parse(text) as object))
        if (value !== null && (fields.size < MAX_FIELDS || fields.has(name)))
          fields.set(name, value);
    } catch {
      // Whoever reads the stream reports its faults.
    }
  };
  return (chunk) => {
    const text =
      typeof chunk === 'object' && chunk ? decoder.decode(chunk, { stream: true }) : chunk;
    const lines = (text ?? '\n').split(/[\r\n]/);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop()!;
    if (unfinished.length > MAX_LINE_LENGTH) unfinished = '.';
    lines.forEach(read);
    if (hasEnded || (chunk !== null && !isLastItem)) return;
    hasEnded = true;
    onEnd(Object.fromEntries(fields));
  };
}
