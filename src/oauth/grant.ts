import type { RefreshContext } from '../auth/credential';
import { fingerprint } from '../auth/identity';
import { isPassing } from '../auth/key-failure';
import { TransportError } from '../errors';
import { MemoryTokenStore } from '../rate-limit/stores/token-store';
import { now, wallNow } from '../support/clock';
import { Scope } from '../support/scope';
import { ignore } from '../support/values';
import { SharedWork } from '../support/workers';
import { OAuthError, SignInRequiredError } from './errors';
import type { OAuthSettings } from './options';
import { SavedTokens, type Tokens } from './saved-tokens';
import { TokenEndpoint } from './token-endpoint';

/** A token is renewed this long before it expires, or halfway through a shorter life. */
const RENEW_EARLY_MS = 60_000;
/** While the old token still works, calls wait this long for the new one, and then go without it. */
const PATIENCE_MS = 2000;
/** The rest after an early renewal has failed, and that after the client was turned down. */
const REST_MS = 5000;

/** Plugins that are given one refresh token and no store must still take turns with it. */
const processStore = /* @__PURE__ */ new MemoryTokenStore();

/** The right to get access tokens, and the one that is in use. */
export class Grant {
  readonly #settings: OAuthSettings;
  readonly #endpoint: TokenEndpoint;
  #place: SavedTokens | undefined;
  /** Those in use, which have been saved. They outlast a store that loses its data. */
  #tokens: Tokens | undefined;
  #rejectedSerial = 0;
  #restsUntil = 0;
  /** The provider's last refusal, which is not asked for again until then. */
  #refusal: { error: OAuthError; serial: number; until: number } | undefined;
  #renewal: { work: SharedWork<void>; scope: Scope } | undefined;

  constructor(settings: OAuthSettings) {
    this.#settings = settings;
    this.#endpoint = new TokenEndpoint(settings);
  }

  get accessToken(): string | undefined {
    return this.#tokens?.accessToken;
  }

  get needsRefresh(): boolean {
    if (this.#lifeLeftMs(this.#tokens) <= 0) return true;
    return !this.#isFresh(this.#tokens) && now() >= this.#restsUntil;
  }

  /** The same in every process, whatever the tokens are by now. */
  identify(): Promise<string> {
    const { tokenUrl, clientId, refreshToken } = this.#settings;
    return fingerprint(JSON.stringify([tokenUrl, clientId, refreshToken]));
  }

  async refresh({ signal, rejectedKey }: RefreshContext): Promise<void> {
    if (rejectedKey && rejectedKey === this.accessToken)
      this.#rejectedSerial = this.#tokens!.serial;
    if (!this.needsRefresh) return;
    const lifeLeftMs = this.#lifeLeftMs(this.#tokens);
    const renewal = this.#renew(signal);
    if (lifeLeftMs <= 0) return renewal;
    const patience = new Scope().abortAfter(Math.min(PATIENCE_MS, lifeLeftMs / 2), ignore);
    try {
      await patience.race(renewal);
    } catch (failure) {
      if (this.#lifeLeftMs(this.#tokens) <= 0) return await renewal;
      if (!patience.aborted && !isPassing(failure)) throw failure;
      this.#restsUntil = now() + REST_MS;
    } finally {
      patience.close();
    }
  }

  /** Waits for a rotated token that is on its way, and rejects if it cannot be saved. */
  async finish(): Promise<void> {
    this.#renewal?.scope.abort(new TransportError('The service was disposed'));
    await this.#renewal?.work.join(() => Promise.resolve()).catch(ignore);
    if (this.#settings.refreshToken) await this.#place?.flush();
  }

  #lifeLeftMs(tokens: Tokens | undefined): number {
    if (!tokens?.accessToken || tokens.serial <= this.#rejectedSerial) return 0;
    return (tokens.expiresAt ?? Infinity) - wallNow();
  }

  #isFresh(tokens: Tokens | undefined): boolean {
    return this.#lifeLeftMs(tokens) > 0 && wallNow() < (tokens!.renewAt ?? Infinity);
  }

  /** One at a time: a renewal may outlast the refresh that began it, and services may share a plugin. */
  #renew(signal: AbortSignal): Promise<void> {
    if (!this.#renewal || this.#renewal.work.isLost) {
      const scope = new Scope(signal);
      const work = this.#takeOrRequest(scope).finally(() => {
        scope.close();
        this.#renewal = undefined;
      });
      this.#renewal = { work: new SharedWork(work), scope };
    }
    return this.#renewal.work.join(() => this.#renew(signal));
  }

  /** Takes the tokens that another process has saved, or else asks the provider under the lock. */
  async #takeOrRequest(scope: Scope): Promise<void> {
    const { refreshToken, parameters } = this.#settings;
    const askedFor = await fingerprint(JSON.stringify(parameters));
    const place = (this.#place ??= await this.#openPlace(askedFor));
    const later = (saved: Tokens | undefined): Tokens | undefined =>
      (saved?.serial ?? 0) >= (this.#tokens?.serial ?? 0) ? saved : this.#tokens;
    const willDo = (saved: Tokens | undefined): boolean => {
      const latest = later(saved);
      if (latest?.askedFor === askedFor && this.#isFresh(latest)) return true;
      const { error, serial, until = 0 } = this.#refusal ?? {};
      if (error && serial === (latest?.serial ?? 0) && now() < until) throw error;
      return false;
    };
    // Client credentials can be used by any number at once, so they do without a store that is down.
    const unlessNeeded = (failure: unknown): undefined => {
      if (refreshToken || !isPassing(failure) || scope.aborted) throw failure;
    };
    const turn = await place.lockUnless(willDo, scope).catch(unlessNeeded);
    const latest = later(turn?.saved);
    if (turn?.isLocked === false) return void (this.#tokens = latest);

    const next: Tokens = { serial: (latest?.serial ?? 0) + 1, askedFor };
    try {
      await this.#request(latest?.refreshToken ?? refreshToken, next, scope);
    } catch (error) {
      if (error instanceof OAuthError) {
        const until = error instanceof SignInRequiredError ? Infinity : now() + REST_MS;
        this.#refusal = { error, serial: next.serial - 1, until };
      }
      await (next.refreshToken ? place.unlock(next) : place.unlock().catch(ignore));
      throw error;
    }
    if (turn) await place.unlock(next).catch(unlessNeeded);
    this.#tokens = next;
  }

  /** Fills in `next`, the refresh token first: that must be kept even if the rest is unusable. */
  async #request(refreshToken: string | undefined, next: Tokens, scope: Scope): Promise<void> {
    // The provider may have started the token's clock at any time since.
    const askedAt = wallNow();
    const body = await this.#endpoint.request(refreshToken, scope.signal);
    const rotated = typeof body.refresh_token === 'string' && body.refresh_token;
    next.refreshToken = refreshToken && (rotated || refreshToken);
    const { accessToken, lifeMs } = await this.#endpoint.accessIn(body);
    next.accessToken = accessToken;
    if (lifeMs === undefined) return;
    next.expiresAt = askedAt + lifeMs;
    next.renewAt = next.expiresAt - Math.min(RENEW_EARLY_MS, lifeMs / 2);
  }

  async #openPlace(askedFor: string): Promise<SavedTokens> {
    const { refreshToken, clientSecret, store, lockTimeoutMs = 10_000 } = this.#settings;
    const grant = await this.identify();
    // One refresh token has one line of successors, whatever scope each plugin asks for.
    const name = refreshToken ? grant : await fingerprint(grant + askedFor + clientSecret!);
    const fallback = refreshToken ? processStore : new MemoryTokenStore();
    return new SavedTokens(store ?? fallback, `oauth:${name}`, lockTimeoutMs);
  }
}
