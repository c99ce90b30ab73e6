import {
  APIComposer,
  basePostsSchema,
  HTTPClientFactory,
  slugOrIdSchema,
  type HTTPClient,
} from 'paceline/ghost';

const factory = new HTTPClientFactory({ url: '', key: '', version: 'v5.0', endpoint: 'content' });
export const client: HTTPClient = factory.create();
const posts = new APIComposer(
  'posts',
  { schema: basePostsSchema, identitySchema: slugOrIdSchema },
  factory,
);

export async function firstTitle(): Promise<string | number | undefined> {
  const { current } = await posts.browse().fields({ title: true }).paginate();
  if (!current.success) return current.status;
  // @ts-expect-error It was not picked.
  void current.data[0]?.slug;
  return current.meta.pagination.limit === 'all' ? current.data[0]?.title : undefined;
}
