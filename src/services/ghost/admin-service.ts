import { APIComposer, BasicFetcher, type Verb } from 'paceline/resources';
import { GhostService, type GhostOptions, type GhostResource } from './ghost-service';
import { GhostImages } from './images';
import { adminMembers } from './schemas/members';
import { adminNewsletters } from './schemas/newsletters';
import { adminOffers } from './schemas/offers';
import { adminPages, adminPosts } from './schemas/posts';
import { adminSettings, adminSite } from './schemas/site';
import { adminTags } from './schemas/tags';
import { adminTiers } from './schemas/tiers';
import { adminUsers } from './schemas/users';
import { adminWebhooks } from './schemas/webhooks';

const NO_DELETE = ['browse', 'read', 'add', 'edit'] as const;
const WRITE_ONLY = ['add', 'edit', 'delete'] as const;

/**
 * Ghost's Admin API, as an integration's key may use it.
 *
 * @example
 * ```ts
 * const ghost = new GhostAdminService({ baseUrl: 'https://blog.example.com', apiKey });
 * const post = unwrap(await ghost.posts.add({ title: 'Hello', html: '<p>World</p>' }));
 * await ghost.posts.edit(post.id, { status: 'published', updated_at: post.updated_at });
 * ```
 */
export class GhostAdminService extends GhostService {
  /** Posts. An edit needs the `updated_at` last read, and gives a `ConflictError` if it is stale. */
  readonly posts: GhostResource<typeof adminPosts>;
  /** Pages, which are edited as posts are. */
  readonly pages: GhostResource<typeof adminPages>;
  /** Tags. */
  readonly tags: GhostResource<typeof adminTags>;
  /** Members. */
  readonly members: GhostResource<typeof adminMembers>;
  /** Staff. */
  readonly users: GhostResource<typeof adminUsers, 'browse' | 'read'>;
  /** Membership tiers. Edit one to `active: false` to archive it. */
  readonly tiers: GhostResource<typeof adminTiers, Exclude<Verb, 'delete'>>;
  /** Newsletters. Edit one to `status: 'archived'` to archive it. */
  readonly newsletters: GhostResource<typeof adminNewsletters, Exclude<Verb, 'delete'>>;
  /** Offers. Edit one to `status: 'archived'` to archive it. */
  readonly offers: GhostResource<typeof adminOffers, Exclude<Verb, 'delete'>>;
  /** The integration's webhooks, which Ghost does not list. */
  readonly webhooks: GhostResource<typeof adminWebhooks, 'add' | 'edit' | 'delete'>;
  /** The site's settings, as a list of keys and values. */
  readonly settings: BasicFetcher<typeof adminSettings>;
  /** The site's title, URL and version. */
  readonly site: BasicFetcher<typeof adminSite>;
  /** Image upload. */
  readonly images: GhostImages;

  constructor(options: GhostOptions) {
    super('admin', options);
    this.posts = new APIComposer('posts', adminPosts, this);
    this.pages = new APIComposer('pages', adminPages, this);
    this.tags = new APIComposer('tags', adminTags, this);
    this.members = new APIComposer('members', adminMembers, this);
    this.users = new APIComposer('users', adminUsers, this).access(['browse', 'read']);
    this.tiers = new APIComposer('tiers', adminTiers, this).access(NO_DELETE);
    this.newsletters = new APIComposer('newsletters', adminNewsletters, this).access(NO_DELETE);
    this.offers = new APIComposer('offers', adminOffers, this).access(NO_DELETE);
    this.webhooks = new APIComposer('webhooks', adminWebhooks, this).access(WRITE_ONLY);
    this.settings = new BasicFetcher('settings', { output: adminSettings }, this);
    this.site = new BasicFetcher('site', { output: adminSite }, this);
    this.images = new GhostImages(this);
  }
}
