import { isApiError, type SdkError } from 'paceline';
import * as ds from 'paceline/driftstack';

const client = new ds.DriftstackService({
  apiKey: process.env.DRIFTSTACK_API_KEY,
  tier: ds.AccountTier.ApiScale,
  retry: { maxAttempts: 2, initialDelayMs: 50 },
});

export async function results(): Promise<[string, Date, boolean]> {
  const key = await client.apiKeys.rotate('key_1');
  const { data } = await client.apiKeys.list();
  // @ts-expect-error A listed key has no secret.
  void data[0]?.plaintext;
  // @ts-expect-error A key needs a name.
  await client.apiKeys.create({ scopes: ds.SCOPE_PRESETS.ci });
  return [key.plaintext, key.grace_period_ends_at, ds.hasScope(key.scopes, 'read:new')];
}

export function narrowing(error: SdkError): number | string | undefined {
  if (error instanceof ds.AuthError) return error.type;
  if (error instanceof ds.ForbiddenError) return error.missingScope;
  if (error instanceof ds.ConcurrencyLimitError) return error.currentSessions;
  if (error instanceof ds.QuotaExceededError) return error.recordType;
  if (error instanceof ds.RateLimitError) return error.retryAfterSeconds;
  if (error instanceof ds.DriftstackError) return error.detail;
  return isApiError(error) ? error.response.status : undefined;
}

// @ts-expect-error There is no such tier.
new ds.DriftstackService({ tier: 'gold' });
// @ts-expect-error There is no such method.
ds.canCall(['read'], 'sessions.pause');
