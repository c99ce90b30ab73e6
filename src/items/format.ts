import { InvalidResponseError, TransportError } from '../errors';

/** One item, as text. */
export interface RawItem {
  data: string;
  event?: string | undefined;
  id?: string | undefined;
}

/** Cuts a stream's text into items. It throws where the text ends inside one. */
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
