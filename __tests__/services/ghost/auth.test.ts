import { createHmac } from 'node:crypto';
import { inspect } from 'node:util';
import { ConfigurationError, createLoggerPlugin } from 'paceline';
import { GhostAdminService, GhostContentService, HTTPClient } from 'paceline/ghost';
import { withVirtualTime } from 'paceline/testing';
import { ADMIN_KEY, CONTENT_KEY, KEY_ID, mockGhost, post, SECRET } from './mock-ghost';

function readToken(authorization: string) {
  const [header, claims, signature] = authorization.replace(/^Ghost /, '').split('.');
  const decode = (part: string) => JSON.parse(Buffer.from(part, 'base64url').toString());
  const hmac = createHmac('sha256', Buffer.from(SECRET, 'hex')).update(`${header}.${claims}`);
  const valid = signature === hmac.digest('base64url');
  return { header: decode(header), claims: decode(claims), valid };
}

describe('the Admin token', () => {
  it('is a JWT signed with the decoded secret', () =>
    withVirtualTime(
      async () => {
        const { admin, api } = mockGhost();
        await admin.posts.browse().fetch();
        expect(api.requests[0].headers.authorization).toMatch(/^Ghost [\w.-]+$/);
        expect(readToken(api.requests[0].headers.authorization)).toEqual({
          header: { alg: 'HS256', typ: 'JWT', kid: KEY_ID },
          claims: { iat: 1_800_000_000, exp: 1_800_000_300, aud: '/admin/' },
          valid: true,
        });
      },
      { startEpochMs: 1_800_000_000_500 },
    ));

  it('is new after a long wait in the queue, and on a retry', () =>
    withVirtualTime(async () => {
      const startedAt = Date.now();
      const ages: number[] = [];
      const { admin } = mockGhost(
        ({ headers, index }) => {
          ages.push(Date.now() / 1000 - readToken(headers.authorization).claims.iat);
          return index === 0 ? { status: 503 } : { body: { posts: [post] } };
        },
        { rateLimit: { requests: 1, windowMs: 600_000 } },
      );
      await Promise.all([1, 2].map(() => admin.posts.browse().fetch()));
      expect(Date.now() - startedAt).toBeGreaterThanOrEqual(1_200_000);
      expect(ages.map((age) => age < 2)).toEqual([true, true, true]);
    }));
});

it('sends the Content key in the query only', async () => {
  const { content, api, lastQuery } = mockGhost(undefined, { version: 'v6.0' });
  await content.posts.browse().fetch();
  expect(lastQuery()).toEqual({ key: CONTENT_KEY });
  expect(api.requests[0].headers.authorization).toBeUndefined();
  expect(api.requests[0].headers['accept-version']).toBe('v6.0');
});

it.each(['content', 'admin'])('keeps the %s key out of failures and logs', async (name) => {
  const logged: unknown[] = [];
  const log = (...entry: unknown[]) => logged.push(entry);
  const logger = { debug: log, info: log, warn: log, error: log };
  const ghost = mockGhost(
    ({ url, headers }) => {
      const echo = `${url} ${headers.authorization}`;
      return { status: 401, body: { errors: [{ message: echo, context: `In ${echo}` }] } };
    },
    { retry: false, plugins: [createLoggerPlugin({ logger })] },
  );
  ghost.api.failNext('reset');
  const posts = ghost[name].posts.browse();
  const results = [await posts.fetch(), await posts.fetch()];

  expect(results[1].errors[0].message).toContain('[redacted]');
  expect(logged).not.toHaveLength(0);
  const shown =
    inspect([results, logged, ghost[name], posts], { depth: 12, showHidden: true }) +
    JSON.stringify(results);
  for (const secret of [CONTENT_KEY, SECRET, 'eyJhbGci']) expect(shown).not.toContain(secret);
});

describe('options', () => {
  const baseUrl = 'http://127.0.0.1';

  it.each([
    [GhostAdminService, { apiKey: CONTENT_KEY }, /is this the Content API key\?/],
    [GhostAdminService, { apiKey: `${KEY_ID}:xyz` }, /^apiKey must be "id:secret", both in hex$/],
    [GhostContentService, { apiKey: ADMIN_KEY }, /^apiKey is an Admin API key/],
    [GhostContentService, { apiKey: undefined }, /^apiKey is missing/],
    [GhostContentService, { apiKey: CONTENT_KEY, version: 'six' }, /^version must be like v6.0/],
    [GhostContentService, { apiKey: CONTENT_KEY, baseUrl: 'blog.example' }, /^baseUrl must start/],
    [HTTPClient, { url: baseUrl, key: CONTENT_KEY, endpoint: 'members' }, /^endpoint must be/],
    [HTTPClient, { url: undefined, key: CONTENT_KEY, endpoint: 'content' }, /^url must be a URL/],
    [HTTPClient, { url: baseUrl, key: ADMIN_KEY, endpoint: 'content' }, /^key is an Admin API key/],
  ])('are checked at once (%#)', (Service, options, message) => {
    expect(() => new Service({ baseUrl, ...options })).toThrow(message);
  });

  it('never put an Admin key from a function in a URL', async () => {
    const { content, api } = mockGhost(undefined, { apiKey: () => ADMIN_KEY });
    await expect(content.posts.browse().fetch()).rejects.toBeInstanceOf(ConfigurationError);
    expect(api.requests).toHaveLength(0);
  });

  it.each([
    ['/', ''],
    ['/blog//', '/blog'],
    ['/ghost/api/content/', ''],
  ])('take a site at %s, and a pasted key', async (site, prefix) => {
    const { api } = mockGhost();
    const options = { baseUrl: api.url + site, apiKey: ` ${ADMIN_KEY}\n` };
    await new GhostAdminService({ ...options, axios: { adapter: api.adapter } }).site.fetch();
    expect(api.requests[0].path).toBe(`${prefix}/ghost/api/admin/site/`);
    expect(readToken(api.requests[0].headers.authorization).valid).toBe(true);
  });
});
