import { GhostAdminService, GhostContentService } from 'paceline/ghost';
import { createTestApi } from 'paceline/testing';

export const CONTENT_KEY = '0123456789abcdef0123456789';
export const KEY_ID = 'a'.repeat(24);
export const SECRET = '00ff80c3'.repeat(8);
export const ADMIN_KEY = `${KEY_ID}:${SECRET}`;

export const post = {
  id: 'b'.repeat(24),
  uuid: '8a9537f9-f45b-4b0e-9c94-cb42fcb75cb8',
  title: 'Hello',
  slug: 'hello',
  url: 'https://blog.example.com/hello/',
  featured: false,
  status: 'published',
  visibility: 'public',
  created_at: '2026-01-01T00:00:00.000Z',
  updated_at: '2026-01-01T00:00:00.000Z',
  published_at: null,
};

/** A page of posts, with the quirks that were observed on each major version. */
export function pageOf(total: number, query: URLSearchParams, major: 5 | 6) {
  const asked = query.get('limit') === 'all' ? Infinity : Number(query.get('limit')) || 15;
  const size = major === 6 ? Math.min(asked, 100) : asked;
  const page = Number(query.get('page') ?? 1);
  const pages = Math.max(1, Math.ceil(total / size));
  const all = Array.from({ length: total }, (_, n) => ({ ...post, slug: `post-${n}` }));
  const limit = size === Infinity ? 'all' : size;
  const [next, prev] = [page === pages ? null : page + 1, page === 1 ? null : page - 1];
  return {
    posts: size === Infinity ? all : all.slice((page - 1) * size, page * size),
    meta: { pagination: { page, limit, pages, total, next, prev } },
  };
}

/** Both services, on an API in memory that gives `answer` to every request. */
export function mockGhost(answer = () => ({ body: { posts: [post] } }), options = {}) {
  const api = createTestApi({ routes: { '* /*': answer } });
  const shared = { baseUrl: api.url, axios: { adapter: api.adapter }, ...options };
  return {
    api,
    content: new GhostContentService({ apiKey: CONTENT_KEY, ...shared }),
    admin: new GhostAdminService({ apiKey: ADMIN_KEY, ...shared }),
    lastQuery: () => Object.fromEntries(api.requests.at(-1)!.query),
  };
}
