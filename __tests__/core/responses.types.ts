import { byPageNumber, createClient, field, path, type StandardSchema } from 'paceline';
import { z } from 'zod';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(proof: Same<Actual, Expected>): void;
};

const client = createClient({ baseUrl: 'https://api.example.com' });
const schema = z.object({ id: z.string().transform(Number) });
declare const own: StandardSchema<Date>;

export async function resultsAreTyped(): Promise<void> {
  typeOf(await client.get('/')).is<unknown>(true);
  typeOf(await client.get('/', { schema })).is<{ id: number }>(true);
  typeOf(await client.post('/', {}, { schema: own })).is<Date>(true);
  typeOf((await client.requestWithResponse('/', { schema })).data).is<{ id: number }>(true);
  typeOf(await client.get('/', { parse: field.list(field.date) })).is<Date[]>(true);
  typeOf(await client.graphql('/', { query: '{ id }', schema })).is<{ id: number }>(true);
  typeOf(await client.paginate('/', { strategy: byPageNumber(), item: field.number }).toArray()).is<
    number[]
  >(true);

  // @ts-expect-error The schema gives another type.
  await client.get<string>('/', { schema });
  // @ts-expect-error It is no Standard Schema.
  await client.get('/', { schema: { parse: Number } });
  // @ts-expect-error The variable has another type.
  await client.graphql<unknown, { id: number }>('/', { query: '', variables: { id: '1' } });
  // @ts-expect-error A value that may be missing is no segment.
  await client.get(path`/users/${process.env.USER}`);
}
