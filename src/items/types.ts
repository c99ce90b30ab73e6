import type { FieldType } from '../dto/fields';
import type { StandardSchema } from '../dto/standard-schema';
import type { RequestInput } from '../http/request';

/** One server-sent event. */
export interface ServerSentEvent<Data = string> {
  /** Its name, or `message` if it has none. */
  readonly event: string;
  /** Its text. With `schema` or `parse`, what they make of that text as JSON. */
  readonly data: Data;
  /** Its id, if it has one. */
  readonly id: string | undefined;
}

/** A request whose response is read item by item. `schema` and `parse` apply to each item. */
export interface ItemStreamRequest extends RequestInput<unknown> {
  /** `events` for server-sent events, `lines` for one JSON value on each line. */
  responseType: 'events' | 'lines';
}

/**
 * `Options`, if they are an {@link ItemStreamRequest}. Untyped ones are not. `parse` and `schema`
 * are asked for only where they are given, so that a wrapper can pass on options of any kind.
 */
export type AsksForItems<Options> = (0 extends 1 & Options
  ? never
  : // The compiler's first guess, before it has typed a `parse` function, holds nothing else.
    keyof Options extends 'parse' | 'schema'
    ? Options
    : // The result's type in `get<User>` stands here too, and untyped options would fit it.
      Options extends { responseType: string }
      ? Options
      : never) &
  Omit<ItemStreamRequest, 'parse' | 'schema'> &
  Pick<ItemStreamRequest, keyof Options & ('parse' | 'schema')>;

/** What `schema` or `parse` gives, or `Otherwise` if `Options` has neither. */
export type ItemData<Options, Otherwise> = Options extends { schema: StandardSchema<infer Data> }
  ? Data
  : Options extends { parse: FieldType<infer Data> }
    ? Data
    : Otherwise;

/** The result of an {@link ItemStreamRequest}. It can be read once. */
export type ItemStream<Options> = AsyncIterable<
  Options extends { responseType: 'events' }
    ? ServerSentEvent<ItemData<Options, string>>
    : ItemData<Options, unknown>
>;
