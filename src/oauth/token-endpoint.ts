import * as oauth from 'oauth4webapi';
import { InvalidResponseError, ServerError, TimeoutError, type SdkError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { summariseText } from '../errors/error-body';
import { redact, secretsIn } from '../http/redact';
import { withoutQuery } from '../http/url';
import { readRateLimitHeaders } from '../rate-limit/headers';
import { toResponseHeaders, type HttpResponse } from '../response/response';
import { wallNow } from '../support/clock';
import { Scope } from '../support/scope';
import { isRecord } from '../support/values';
import { tooLarge, toNetworkError } from '../transport/network-error';
import { OAuthError, SignInRequiredError } from './errors';
import type { OAuthSettings } from './options';

/** Far above any `timeoutMs`: giving up on an answer that holds a rotated token loses the grant. */
const ANSWER_WITHIN_MS = 120_000;
const MAX_BODY_LENGTH = 1024 * 1024;
/** The standard's word, and those that GitHub and Slack have for it. */
const GRANT_IS_GONE = /^(invalid_grant|bad_refresh_token|invalid_refresh_token)$/;
const MAY_PASS = /^(temporarily_unavailable|server_error|slow_down)$/;

/** The body of a token response, as it came. */
export type TokenBody = Record<string, unknown>;

async function readBody({ body }: Response): Promise<TokenBody> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  for (let chunk; (chunk = await reader?.read()) && !chunk.done;) {
    text += chunk.value;
    if (text.length > MAX_BODY_LENGTH) throw tooLarge(MAX_BODY_LENGTH);
  }
  try {
    const json: unknown = JSON.parse(text);
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}

/** Asks the provider for tokens. No error of its holds a secret. */
export class TokenEndpoint {
  readonly #settings: OAuthSettings;
  readonly #server: oauth.AuthorizationServer;
  readonly #client: oauth.Client;
  /** The way to send the secret that was chosen, or that the provider has accepted. */
  #clientAuth: OAuthSettings['clientAuth'];

  constructor(settings: OAuthSettings) {
    const { tokenUrl, clientId, clientAuth } = settings;
    this.#settings = settings;
    // The issuer would only serve to check an ID token, which is not used.
    this.#server = { issuer: tokenUrl, token_endpoint: tokenUrl };
    this.#client = { client_id: clientId };
    this.#clientAuth = clientAuth;
  }

  /** @param signal - Ends the request, unless that spends a refresh token. */
  async request(refreshToken: string | undefined, signal: AbortSignal): Promise<TokenBody> {
    const { clientSecret } = this.#settings;
    const secrets = [clientSecret ?? '', refreshToken ?? ''];
    const scope = new Scope(refreshToken ? undefined : signal).abortAfter(
      ANSWER_WITHIN_MS,
      () => new TimeoutError(`The token endpoint gave no answer in ${ANSWER_WITHIN_MS} ms`),
    );
    const post = (way: OAuthSettings['clientAuth']): Promise<HttpResponse<TokenBody>> =>
      scope.race(this.#post(refreshToken, way, scope.signal, secrets));
    try {
      let way = this.#clientAuth;
      let response = await post(way);
      const { error = response.status === 401 && 'invalid_client' } = response.data;
      // A provider checks the client first, so the refresh token has not been spent.
      if (error === 'invalid_client' && clientSecret && !way)
        response = await post((way = 'basic'));
      const { ok, data } = response;
      if (!ok || (data.error && !data.access_token)) {
        secrets.push(...secretsIn(data));
        throw this.#errorFor(response, refreshToken !== undefined);
      }
      this.#clientAuth = way ?? 'body';
      return data;
    } catch (failure) {
      // Frees the connection of a body that was not read to its end.
      scope.abort(failure);
      throw redact(toNetworkError(failure, MAX_BODY_LENGTH), secrets);
    } finally {
      scope.close();
    }
  }

  /**
   * Checks the two fields that are used. Providers bend the rules for the others, and a check of
   * those could only throw away good tokens.
   */
  async accessIn(body: TokenBody): Promise<{ accessToken: string; lifeMs: number | undefined }> {
    const used = { access_token: body.access_token, expires_in: body.expires_in ?? undefined };
    const response = Response.json({ ...used, token_type: 'bearer' });
    try {
      const valid = await oauth.processRefreshTokenResponse(this.#server, this.#client, response);
      // Some providers write 0 for a token that does not expire.
      return { accessToken: valid.access_token, lifeMs: valid.expires_in! * 1000 || undefined };
    } catch (error) {
      // The library's own error holds the body.
      throw new InvalidResponseError(`The token endpoint gave no token: ${messageOf(error)}`);
    }
  }

  /** @param secrets - Gets the forms in which the secret was sent. */
  async #post(
    refreshToken: string | undefined,
    way: OAuthSettings['clientAuth'],
    signal: AbortSignal,
    secrets: string[],
  ): Promise<HttpResponse<TokenBody>> {
    const { tokenUrl, clientSecret, parameters, fetch: send = fetch } = this.#settings;
    const withSecret = way === 'basic' ? oauth.ClientSecretBasic : oauth.ClientSecretPost;
    const sender = [
      this.#server,
      this.#client,
      clientSecret ? withSecret(clientSecret) : oauth.None(),
    ] as const;
    const options: oauth.TokenEndpointRequestOptions = {
      signal,
      additionalParameters: parameters,
      // The options have decided that.
      [oauth.allowInsecureRequests]: true,
      [oauth.customFetch](url, init) {
        secrets.push(...secretsIn(init.headers));
        return send(url, init);
      },
    };
    const response = await (refreshToken
      ? oauth.refreshTokenGrantRequest(...sender, refreshToken, options)
      : oauth.clientCredentialsGrantRequest(...sender, parameters, options));
    const { status, statusText, ok } = response;
    const headers = toResponseHeaders(Object.fromEntries(response.headers));
    const data = await readBody(response);
    return { status, statusText, ok, url: withoutQuery(tokenUrl), headers, data };
  }

  #errorFor({ data, ...head }: HttpResponse<TokenBody>, isRefresh: boolean): SdkError {
    const [reason, description] = [data.error, data.error_description].map((text) =>
      typeof text === 'string' ? text : undefined,
    );
    const { status, headers, url } = head;
    const response = { ...head, data: { error: reason, error_description: description } };
    const answer = [`HTTP ${status}`, reason, description].filter(Boolean).join(', ');
    const message = `The token endpoint answered ${summariseText(answer)}`;
    if (status === 408 || status === 429 || status >= 500 || MAY_PASS.test(reason ?? '')) {
      const { retryAfterMs } = readRateLimitHeaders(headers, wallNow());
      return new ServerError(message, { response, retryAfterMs, retryable: true });
    }
    const error =
      isRefresh && GRANT_IS_GONE.test(reason ?? '')
        ? new SignInRequiredError(`Sign in again. ${message}`, { response, reason })
        : new OAuthError(message, { response, reason });
    // All who waited get this error, and it is about none of their requests.
    error.requestLine = `POST ${url}`;
    return error;
  }
}
