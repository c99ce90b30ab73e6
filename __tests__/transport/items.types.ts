import { CoreService, field, type CallOptions, type ServerSentEvent } from 'paceline';
import { z } from 'zod';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function itemOf<Actual>(stream: AsyncIterable<Actual>): {
  is<Expected>(proof: Same<Actual, Expected>): void;
};

const schema = z.object({ text: z.string() });
type Chunk = z.infer<typeof schema>;

export class Chat extends CoreService {
  reply(options?: CallOptions): Promise<AsyncIterable<ServerSentEvent<Chunk>>> {
    return this.post('/', {}, { ...options, responseType: 'events', schema });
  }

  async itemsAreTyped(): Promise<void> {
    itemOf(await this.get('/', { responseType: 'events' })).is<ServerSentEvent>(true);
    itemOf(await this.get('/', { responseType: 'lines' })).is<unknown>(true);
    itemOf(await this.request('/', { responseType: 'lines', schema })).is<Chunk>(true);
    itemOf(await this.put('/', 1, { responseType: 'lines', parse: field.date })).is<Date>(true);
    const { data } = await this.requestWithResponse('/', { responseType: 'events', schema });
    itemOf(data).is<ServerSentEvent<Chunk>>(true);
    itemOf(await this.get<AsyncIterable<Chunk>>('/', { responseType: 'lines' })).is<Chunk>(true);
  }

  /** Options of no known type do not make a call a stream. */
  untyped(): Promise<Chunk> {
    return this.get('/', JSON.parse('{}'));
  }
}
