/**
 * OAuth 2 access tokens, from client credentials or a refresh token. The stores for several
 * processes are `FileTokenStore` in `paceline/file` and `RedisTokenStore` in `paceline/redis`.
 * @module paceline/oauth
 */
export { MemoryTokenStore, type TokenStore } from '../rate-limit/stores/token-store';
export { OAuthError, SignInRequiredError, type OAuthErrorInit } from './errors';
export type { OAuthPluginOptions } from './options';
export { createOAuthPlugin } from './plugin';
