// Driftstack's server in small. It referees the service, so it shares no code with it.
import { randomUUID } from 'node:crypto';
import type { TestHandler, TestReply, TestRequest, TestRoutes } from 'paceline/testing';
import { problem, SESSION, uri } from './wire';

const DAY_MS = 86_400_000;

export interface Plan {
  tier: string;
  global: [capacity: number, refillPerSecond: number];
  'sessions:create': [capacity: number, refillPerSecond: number];
  concurrentSessions: number;
}

export const STARTER: Plan = {
  tier: 'api_starter',
  global: [240, 4],
  'sessions:create': [15, 1 / 20],
  concurrentSessions: 2,
};

interface Key {
  id: string;
  name: string;
  scopes: string[];
  expires_at: string | null;
  revoked_at: string | null;
}
type Body = Record<string, never>;
type BucketKey = 'global' | 'sessions:create';
type Action = (request: TestRequest & { body: Body }, caller: Key) => TestReply;

const ACCEPTED_SCOPES = {
  account_owner: ['account_owner', 'admin'],
  read: ['read', 'account_owner'],
  'read:api-keys': ['read:api-keys', 'read', 'account_owner'],
  'read:sessions': ['read:sessions', 'read', 'account_owner'],
  'write:sessions': ['write:sessions', 'write', 'account_owner'],
};

const isoIn = (ms: number) => new Date(Date.now() + ms).toISOString();
const hasExpired = (key: Key) => key.expires_at !== null && key.expires_at <= isoIn(0);

function fail(status: number, slug: string, fields = {}, headers = {}): TestReply {
  const id = randomUUID();
  return {
    status,
    headers: { 'content-type': 'application/problem+json', 'x-request-id': id, ...headers },
    body: problem(status, uri(slug), { instance: id, ...fields }),
  };
}

export class FakeDriftstack {
  readonly sessions: Record<string, unknown>[] = [];
  /** Keys by their secret. */
  readonly keys = new Map<string, Key>();
  readonly ownerKey = this.#mint('owner', ['account_owner'], null).plaintext;
  /** Requests that found their bucket empty. */
  rateLimited = 0;
  readonly #plan: Plan;
  readonly #spent = { global: { tokens: 0, at: 0 }, 'sessions:create': { tokens: 0, at: 0 } };

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  readonly routes: TestRoutes = {
    'POST /v1/api-keys': this.#guard('account_owner', ({ body }) => {
      const scopes: string[] = body.scopes ?? [];
      if (scopes.length === 0 || new Set(scopes).size < scopes.length) {
        const issues = { formErrors: [], fieldErrors: { scopes: ['One or more, each once'] } };
        return fail(400, 'validation-failed', { issues });
      }
      return { status: 201, body: this.#mint(body.name, scopes, body.expires_at ?? null) };
    }),
    'GET /v1/api-keys': this.#guard('read:api-keys', () => ({
      body: { data: [...this.keys.values()] },
    })),
    'POST /v1/api-keys/:id/rotate': this.#guard('account_owner', ({ params, body }) => {
      const old = this.#key(params.id);
      if (!old) return fail(404, 'not-found');
      if (old.revoked_at || hasExpired(old)) return fail(400, 'bad-request');
      const key = this.#mint(body.name ?? old.name, old.scopes, old.expires_at);
      old.expires_at = [isoIn(DAY_MS), old.expires_at ?? isoIn(DAY_MS)].sort()[0];
      const rotation = { rotated_from: old.id, grace_period_ends_at: old.expires_at };
      return { status: 201, body: { ...key, ...rotation } };
    }),
    'DELETE /v1/api-keys/:id': this.#guard('account_owner', ({ params }) => {
      const key = this.#key(params.id);
      if (key) key.revoked_at ??= isoIn(0);
      return key ? { status: 204 } : fail(404, 'not-found');
    }),
    'GET /v1/account/rate-limits': this.#guard('read', () => {
      const buckets = (['global', 'sessions:create'] as const).map((bucket_key) => {
        const [capacity, refill_per_second] = this.#plan[bucket_key];
        return { bucket_key, capacity, refill_per_second, source: 'tier_default' };
      });
      return { body: { tier: this.#plan.tier, buckets } };
    }),
    'POST /v1/sessions': this.#guard(
      'write:sessions',
      ({ body }, caller) => {
        const open = this.sessions.filter(({ status }) => status !== 'destroyed').length;
        const limit = this.#plan.concurrentSessions;
        if (open >= limit) return fail(429, 'concurrency-limit', { current_sessions: open, limit });
        const session = { ...SESSION, ...body, id: `ses_${randomUUID()}`, api_key_id: caller.id };
        this.sessions.unshift(session);
        return { status: 201, body: session };
      },
      'sessions:create',
    ),
    'GET /v1/sessions': this.#guard('read:sessions', ({ query }) => {
      const start = this.sessions.findIndex(({ id }) => id === query.get('cursor')) + 1;
      const end = start + Number(query.get('limit') ?? 50);
      const has_more = end < this.sessions.length;
      const next_cursor = has_more ? this.sessions[end - 1].id : null;
      return { body: { data: this.sessions.slice(start, end), has_more, next_cursor } };
    }),
    'GET /v1/sessions/:id': this.#guard('read:sessions', ({ params }) => {
      const session = this.sessions.find(({ id }) => id === params.id);
      return session ? { body: session } : fail(404, 'not-found');
    }),
    'DELETE /v1/sessions/:id': this.#guard('write:sessions', ({ params }) => {
      const session = this.sessions.find(({ id }) => id === params.id);
      if (!session) return fail(404, 'not-found');
      Object.assign(session, { status: 'destroyed', destroyed_at: isoIn(0) });
      return { status: 204 };
    }),
  };

  #key(id: string) {
    return [...this.keys.values()].find((key) => key.id === id);
  }

  #mint(name: string, scopes: string[], expires_at: string | null) {
    const plaintext = `ds_live_${randomUUID().replaceAll('-', '')}`;
    const key = {
      ...{ id: `key_${randomUUID()}`, name, key_prefix: plaintext.slice(0, 14), scopes },
      ...{ last_used_at: null, revoked_at: null, expires_at, created_at: isoIn(0) },
    };
    this.keys.set(plaintext, key);
    return { ...key, plaintext };
  }

  /** Checks the key, then the bucket, then the scope. */
  #guard(scope: keyof typeof ACCEPTED_SCOPES, action: Action, bucket: BucketKey = 'global') {
    const handler: TestHandler = (request) => {
      const secret = /^Bearer (.+)$/.exec(request.headers.authorization ?? '')?.[1];
      if (!secret) return fail(401, 'unauthorized');
      const caller = this.keys.get(secret);
      if (!caller) return fail(401, 'invalid-key');
      if (caller.revoked_at) return fail(401, 'revoked-key');
      if (hasExpired(caller)) return fail(401, 'expired-key');

      const { headers, waitSeconds } = this.#draw(bucket);
      if (waitSeconds) {
        this.rateLimited++;
        const wait = { retry_after_seconds: waitSeconds };
        return fail(429, 'rate-limited', wait, { ...headers, 'retry-after': waitSeconds });
      }
      const reply = ACCEPTED_SCOPES[scope].some((accepted) => caller.scopes.includes(accepted))
        ? action(request as Parameters<Action>[0], caller)
        : fail(403, 'forbidden', { detail: `The key lacks the "${scope}" scope.` });
      return { ...reply, headers: { ...headers, ...reply.headers } };
    };
    return handler;
  }

  #draw(bucket: BucketKey) {
    const [capacity, refill] = this.#plan[bucket];
    const spent = this.#spent[bucket];
    const now = performance.now();
    spent.tokens = Math.max(0, spent.tokens - ((now - spent.at) / 1000) * refill);
    spent.at = now;
    const short = spent.tokens + 1 - capacity;
    const accepted = short < 1e-9;
    if (accepted) spent.tokens++;
    const remaining = Math.floor(capacity - spent.tokens + 1e-9);
    const fullInSeconds = spent.tokens / refill;
    const headers = {
      'x-ratelimit-bucket': bucket,
      'x-ratelimit-limit': capacity,
      'x-ratelimit-remaining': remaining,
      'x-ratelimit-reset': Math.ceil(Date.now() / 1000 + fullInSeconds),
      'ratelimit-limit': capacity,
      'ratelimit-remaining': remaining,
      'ratelimit-reset': Math.ceil(fullInSeconds),
    };
    return { headers, waitSeconds: accepted ? 0 : Math.ceil(short / refill) };
  }
}
