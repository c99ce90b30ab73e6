import * as core from 'paceline';
import * as ds from 'paceline/driftstack';
import { failureOf } from '../../helpers/promises';
import { API_KEY, mocked, problem, uri } from './wire';

async function failWith(status, body, headers = {}) {
  const { client, mock } = mocked({ retry: { maxRetries: 1, delayMs: 0 } });
  mock.onGet().reply(status, body, headers);
  const error = await failureOf(client.sessions.get('s'));
  return { error, sends: mock.history.length };
}

const PENDING = [{ document_key: 'terms', current_version: '3' }];
const ISSUES = { formErrors: [], fieldErrors: { name: ['Too long'] } };

/** The type, its status, its class, Paceline's class, its extensions, and how those are read. */
const PROBLEMS = [
  [uri('bad-request'), 400, 'BadRequestError', 'ValidationError'],
  [
    uri('validation-failed'),
    400,
    'ValidationError',
    'ValidationError',
    { issues: ISSUES },
    { issues: ISSUES, field: 'name' },
  ],
  [uri('invalid-auth-token'), 400, 'InvalidAuthTokenError', 'ValidationError'],
  [uri('unauthorized'), 401, 'AuthError', 'AuthError'],
  [uri('invalid-key'), 401, 'InvalidKeyError', 'AuthError'],
  [uri('revoked-key'), 401, 'RevokedKeyError', 'AuthError'],
  [uri('expired-key'), 401, 'ExpiredKeyError', 'AuthError'],
  [uri('invalid-credentials'), 401, 'InvalidCredentialsError', 'AuthError'],
  [
    uri('bundled-llm-budget-exhausted'),
    402,
    'BundledLlmBudgetExhaustedError',
    'QuotaExceededError',
    { spent_cents: 9, cap_cents: 8 },
    { spentCents: 9, capCents: 8 },
  ],
  [uri('bundled-llm-consent-required'), 402, 'BundledLlmConsentRequiredError', 'ApiError'],
  [uri('forbidden'), 403, 'ForbiddenError', 'ForbiddenError'],
  [uri('email-not-verified'), 403, 'EmailNotVerifiedError', 'ForbiddenError'],
  [
    uri('mfa-step-up-required'),
    403,
    'MfaStepUpRequiredError',
    'ForbiddenError',
    { requires_mfa_step_up: true, reason: 'old' },
    { reason: 'old' },
  ],
  [uri('not-found'), 404, 'NotFoundError', 'NotFoundError'],
  [uri('conflict'), 409, 'ConflictError', 'ConflictError'],
  [
    uri('legal-acceptance-required'),
    409,
    'LegalAcceptanceRequiredError',
    'ConflictError',
    { pending_acceptances: PENDING },
    { pendingAcceptances: PENDING },
  ],
  [
    uri('storage-quota-exceeded'),
    409,
    'StorageQuotaExceededError',
    'QuotaExceededError',
    { used_bytes: 3, cap_bytes: 2, tier: 'free' },
    { usedBytes: 3, capBytes: 2, tier: 'free' },
  ],
  [
    uri('profile-in-use'),
    409,
    'ProfileInUseError',
    'ConflictError',
    { active_session_id: 's' },
    { activeSessionId: 's' },
  ],
  [uri('email-already-registered'), 409, 'EmailAlreadyRegisteredError', 'ConflictError'],
  [
    uri('pair-mode-conflict'),
    409,
    'PairModeConflictError',
    'ConflictError',
    { winner_client_id: 'c' },
    { winnerClientId: 'c' },
  ],
  [
    uri('pair-mode-invalid-transition'),
    409,
    'PairModeStateInvalidTransitionError',
    'ConflictError',
    { from: 'a', transition: 'b' },
    { from: 'a', transition: 'b' },
  ],
  [uri('session-destroyed'), 410, 'SessionDestroyedError', 'ApiError'],
  [
    uri('proxy-validation-failed'),
    422,
    'ProxyValidationFailedError',
    'ValidationError',
    { reason: 'dns' },
    { reason: 'dns' },
  ],
  [
    uri('rate-limited'),
    429,
    'RateLimitError',
    'RateLimitError',
    { retry_after_seconds: 0.002 },
    { retryAfterSeconds: 0.002, retryAfter: 0.002, code: 'RATE_LIMITED' },
  ],
  [
    uri('concurrency-limit'),
    429,
    'ConcurrencyLimitError',
    'QuotaExceededError',
    { current_sessions: 3, limit: 2 },
    { currentSessions: 3, limit: 2, code: 'QUOTA_EXCEEDED' },
  ],
  [
    uri('tier-limit'),
    429,
    'QuotaExceededError',
    'QuotaExceededError',
    { current: 6, limit: 5, tier: 'free', resource: 'profile' },
    { current: 6, limit: 5, tier: 'free', recordType: 'profile' },
  ],
  [uri('internal'), 500, 'InternalError', 'ServerError'],
  [uri('driver-error'), 502, 'DriverError', 'ServerError'],
  [uri('byok-anthropic-required'), 502, 'ByokAnthropicRequiredError', 'ServerError'],
  [uri('driver-not-integrated'), 503, 'DriverNotIntegratedError', 'ServerError'],
  [uri('feature-unavailable'), 503, 'FeatureUnavailableError', 'ServerError'],
  [
    uri('session-timeout'),
    504,
    'SessionTimeoutError',
    'ServerError',
    { timeout_ms: 50 },
    { timeoutMs: 50 },
  ],
  ['/problems/auth/invalid', 401, 'AuthError', 'AuthError'],
  ['/problems/auth/expired', 401, 'AuthError', 'AuthError'],
  ['https://api.driftstack.dev/problems/auth/revoked', 401, 'AuthError', 'AuthError'],
  ['/problems/forbidden', 403, 'ForbiddenError', 'ForbiddenError'],
  ['/problems/validation', 400, 'ValidationError', 'ValidationError'],
  ['/problems/not-found', 404, 'NotFoundError', 'NotFoundError'],
  ['/problems/conflict', 409, 'ConflictError', 'ConflictError'],
  ['/problems/rate-limit', 429, 'RateLimitError', 'RateLimitError'],
  ['/problems/concurrency-limit', 429, 'ConcurrencyLimitError', 'QuotaExceededError'],
  [
    '/problems/quota-exceeded',
    429,
    'TierLimitError',
    'QuotaExceededError',
    { record_type: 'minute' },
    { recordType: 'minute' },
  ],
  ['/problems/legal-acceptance-required', 409, 'LegalAcceptanceRequiredError', 'ConflictError'],
  ['/problems/driver/not-integrated', 503, 'DriverError', 'ServerError'],
  ['/problems/driver/timeout', 504, 'SessionTimeoutError', 'ServerError'],
  ['/problems/session/destroyed', 410, 'SessionDestroyedError', 'ApiError'],
].map(([type, status, name, ours, extensions = {}, read = {}]) => ({
  type,
  status,
  name,
  ours,
  extensions,
  read,
}));

it.each(PROBLEMS)('$type is a $name', async ({ type, status, name, ours, extensions, read }) => {
  const body = problem(status, type, { instance: 'req-1', ...extensions });
  const { error, sends } = await failWith(status, body);

  for (const kind of [ds[name], ds.DriftstackError, core[ours], core.ApiError]) {
    expect(error).toBeInstanceOf(kind);
  }
  const retryable = name === 'RateLimitError' || name === 'InternalError';
  expect(error).toMatchObject({ type, status, title: body.title, extensions, retryable, ...read });
  expect(error).toMatchObject({ message: body.detail, requestId: 'req-1', responseBody: body });
  expect(core.isRateLimitError(error)).toBe(name === 'RateLimitError');
  expect(sends).toBe(retryable ? 2 : 1);
});

it('gives each class its own name', () => {
  const classes = Object.entries(ds).filter(([name]) => /(?<!TierLimit)Error$/.test(name));
  expect(classes.map(([, type]) => type.prototype.name)).toEqual(classes.map(([name]) => name));
});

it('takes each problem to one branch of a catch chain, in any order', async () => {
  const branches = [
    'AuthError',
    'ConcurrencyLimitError',
    'QuotaExceededError',
    'RateLimitError',
    'ValidationError',
  ];
  for (const [slug, status, expected] of [
    ['invalid-key', 401, ['AuthError']],
    ['revoked-key', 401, ['AuthError']],
    ['expired-key', 401, ['AuthError']],
    ['concurrency-limit', 429, ['ConcurrencyLimitError']],
    ['tier-limit', 429, ['QuotaExceededError']],
    ['rate-limited', 429, ['RateLimitError']],
    ['validation-failed', 400, ['ValidationError']],
    ['storage-quota-exceeded', 409, []],
  ]) {
    const { error } = await failWith(status, problem(status, uri(slug)));
    expect(branches.filter((name) => error instanceof ds[name])).toEqual(expected);
  }
});

it.each(['concurrency-limit', 'tier-limit'])(
  '%s is final whatever else is said, and holds nothing up',
  async (slug) => {
    const { client, mock } = mocked({ retry: { retriableStatusCodes: [429] } });
    mock.onAny().reply(429, problem(429, uri(slug)), { 'retry-after': '60' });
    await failureOf(client.sessions.list());
    await failureOf(client.sessions.list({}, { deadlineMs: 20_000 }));
    expect(client.getStats()).toMatchObject({ attempts: 2, retries: 0, refusals: 0 });
  },
);

it.each([
  [uri('new'), 404, 1],
  [uri('new'), 429, 1],
  [uri('new'), 503, 2],
  [uri('constructor'), 400, 1],
  ['https://proxy.example/rate-limited', 400, 1],
])('keeps all of the unknown type %s at %d', async (type, status, expectedSends) => {
  const { error, sends } = await failWith(status, problem(status, type, { hint: 1 }));
  expect(error.constructor).toBe(ds.DriftstackApiError);
  expect(error).toMatchObject({ type, status, extensions: { hint: 1 } });
  expect(sends).toBe(expectedSends);
});

it('reads past malformed extensions', async () => {
  const fields = { current_sessions: 'many', limit: 2, detail: { no: 'text' } };
  const { error } = await failWith(429, problem(429, uri('concurrency-limit'), fields));
  expect(error).toMatchObject({ currentSessions: undefined, limit: 2, message: 'A title' });
});

it.each([
  [{ retry_after_seconds: 500 }, 500],
  [{ retry_after_seconds: -1 }, 400],
  [{}, 400],
])('takes the wait from %j before Retry-After', async (fields, seconds) => {
  const body = problem(429, uri('rate-limited'), fields);
  const { error } = await failWith(429, body, { 'retry-after': '400' });
  expect(error.retryAfterSeconds).toBe(seconds);
});

it.each([
  ['A key needs the "write:sessions" scope for this.', 'write:sessions'],
  ['Missing scope: "read:api-keys"', 'read:api-keys'],
  ['On the "free" tier this needs the "admin:new" scope.', 'admin:new'],
  ['This needs the "admin" role.', undefined],
  [undefined, undefined],
])('finds the missing scope in %p', async (detail, scope) => {
  const { error } = await failWith(403, problem(403, uri('forbidden'), { detail }));
  expect(error.missingScope).toBe(scope);
});

it('logs as JSON with its fields and without the key', async () => {
  const fields = { current_sessions: 2, detail: `Bad: ${API_KEY}`, echo: API_KEY };
  const body = problem(429, uri('concurrency-limit'), fields);
  const { error } = await failWith(429, body, { 'x-request-id': 'req-2' });
  expect(error.toJSON()).toMatchObject({
    name: 'ConcurrencyLimitError',
    currentSessions: 2,
    requestId: 'req-2',
  });
  expect(JSON.stringify(error)).not.toContain(API_KEY);
});

describe('without a problem', () => {
  it("a proxy's page is a TransportError, and is retried", async () => {
    const { error, sends } = await failWith(502, '<html><title>Bad gateway</title></html>');
    for (const kind of [ds.GatewayError, ds.TransportError, ds.DriftstackError, core.ServerError]) {
      expect(error).toBeInstanceOf(kind);
    }
    expect(error).toMatchObject({ message: 'Bad gateway', status: 502, type: undefined });
    expect(sends).toBe(2);
  });

  it('a 429 is a RateLimitError', async () => {
    const { error, sends } = await failWith(429, 'Slow down');
    expect(error).toBeInstanceOf(ds.RateLimitError);
    expect(sends).toBe(2);
  });

  it.each([
    ['networkError', ds.TransportError],
    ['timeout', core.TimeoutError],
  ])('a %s is a DriftstackError too', async (fault, kind) => {
    const { client, mock } = mocked();
    mock.onGet()[fault]();
    const error = await failureOf(client.apiKeys.list());
    expect(error).toBeInstanceOf(kind);
    expect(error).toBeInstanceOf(ds.DriftstackError);
    expect(error.attempts).toBe(4);
  });

  it("a wait that the gate foresees is Driftstack's RateLimitError", async () => {
    const { client, mock } = mocked();
    mock.onGet().reply(429, problem(429, uri('rate-limited'), { retry_after_seconds: 3600 }));
    await failureOf(client.apiKeys.list());
    const error = await failureOf(client.apiKeys.list());
    expect(mock.history).toHaveLength(1);
    expect(error).toBeInstanceOf(ds.RateLimitError);
    expect(error.retryAfterSeconds).toBeGreaterThan(3500);
  });

  it('a local fault is no DriftstackError', async () => {
    const { client } = mocked();
    await client.dispose();
    const error = await failureOf(client.apiKeys.list());
    expect(error).toBeInstanceOf(core.DisposedError);
    expect(error).not.toBeInstanceOf(ds.DriftstackError);
  });
});
