import { APIComposer, BasicFetcher } from 'paceline/resources';
import { GhostService, type GhostOptions, type GhostResource } from './ghost-service';
import { contentNewsletters } from './schemas/newsletters';
import { contentOffers } from './schemas/offers';
import { contentPosts } from './schemas/posts';
import { contentSettings } from './schemas/site';
import { contentTags } from './schemas/tags';
import { contentTiers } from './schemas/tiers';
import { contentAuthors } from './schemas/users';

/**
 * Ghost's Content API: what a site has published.
 *
 * @example
 * ```ts
 * const ghost = new GhostContentService({ baseUrl: 'https://blog.example.com', apiKey });
 * for await (const post of ghost.posts.browse().include({ tags: true })) console.log(post.tags);
 * ```
 */
export class GhostContentService extends GhostService {
  /** Published posts. */
  readonly posts: GhostResource<typeof contentPosts, 'browse' | 'read'>;
  /** Published pages. */
  readonly pages: GhostResource<typeof contentPosts, 'browse' | 'read'>;
  /** The tags that have published posts. */
  readonly tags: GhostResource<typeof contentTags, 'browse' | 'read'>;
  /** The authors of published posts. */
  readonly authors: GhostResource<typeof contentAuthors, 'browse' | 'read'>;
  /** Membership tiers. */
  readonly tiers: GhostResource<typeof contentTiers, 'browse'>;
  /** Active newsletters. */
  readonly newsletters: GhostResource<typeof contentNewsletters, 'browse'>;
  /** Offers, by id. */
  readonly offers: GhostResource<typeof contentOffers, 'read'>;
  /** The site's public settings. */
  readonly settings: BasicFetcher<typeof contentSettings>;

  constructor(options: GhostOptions) {
    super('content', options);
    this.posts = new APIComposer('posts', contentPosts, this).access(['browse', 'read']);
    this.pages = new APIComposer('pages', contentPosts, this).access(['browse', 'read']);
    this.tags = new APIComposer('tags', contentTags, this).access(['browse', 'read']);
    this.authors = new APIComposer('authors', contentAuthors, this).access(['browse', 'read']);
    this.tiers = new APIComposer('tiers', contentTiers, this).access(['browse']);
    this.newsletters = new APIComposer('newsletters', contentNewsletters, this).access(['browse']);
    this.offers = new APIComposer('offers', contentOffers, this).access(['read']);
    this.settings = new BasicFetcher('settings', { output: contentSettings }, this);
  }
}
